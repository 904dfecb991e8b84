"""The commands as users run them: sources, files, pacing and refusals."""

import gzip
import json
import runpy
from xml.etree import ElementTree

import pytest

from datumlink.cli import main
from datumlink.verify._pacing import paced
from tests.support import ROOT, assert_refused, run_cli, sentence
from tests.verify.streams import DEMO, SHORT, compare, gga, settings
from tests.verify.ublox import frame


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "log.nmea").write_bytes(SHORT)
    return tmp_path


def test_the_demo_track_is_what_its_script_makes():
    assert runpy.run_path(ROOT / "data" / "make_demo_track.py")["track"]() == DEMO


def test_demo_passes_and_writes_its_report(tmp_path):
    result = run_cli("demo", cwd=tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert "Warning" not in result.stdout and "Note" not in result.stdout
    assert "PASS: 595 fixes in 1,190 sentences" in result.stdout and "SK-42" in result.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["datumlink-demo.html"]


def test_progress_is_shown_on_a_terminal(folder, monkeypatch, capsys):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert main(["verify", str(folder / "log.nmea")]) == 0
    assert "80 sentences, 0 mismatches" in capsys.readouterr().err


def test_stdin_in_and_the_boards_bytes_out(folder):
    packed = gzip.compress(b"\xef\xbb\xbf" + SHORT)
    result = run_cli("verify", "-", "--out", "-", "--junit", "r.xml", stdin=packed, cwd=folder)
    assert result.returncode == 0 and "PASS" in result.stderr
    assert compare(SHORT, lambda _: result.raw, settings("pz90.11")).passed
    suite = ElementTree.parse(folder / "r.xml").find("testsuite")
    assert (suite.get("failures"), suite.get("errors")) == ("0", "0")
    assert "simulated" in suite.find("properties/property[@name='board']").get("value")


def test_json_still_has_all_that_version_1_had(folder):
    def assert_holds(new, old, path):
        if isinstance(old, dict):
            for key, value in old.items():
                assert_holds(new[key], value, f"{path}.{key}")
        elif isinstance(old, list):
            assert len(new) == len(old), path
            for pair in zip(new, old, strict=True):
                assert_holds(*pair, path)
        else:
            assert type(new) is type(old), path

    old = json.loads((ROOT / "tests" / "verify" / "result-v1.json").read_text())
    new = json.loads(run_cli("verify", "log.nmea", "--to", "sk42", "--json", "-", cwd=folder).raw)
    assert_holds(new, old, "")
    for key in ("format", "version", "verdict", "fixes", "sentences", "tolerance_mm"):
        assert new[key] == old[key]


@pytest.mark.parametrize(
    "options, words",
    [
        (["absent.nmea"], ["absent.nmea"]),
        ([], ["LOG", "--receiver"]),
        (["log.nmea", "--out", "./log.nmea"], ["also an input"]),
        (["log.nmea", "--json", "a", "--report", "./a"], ["--json and --report"]),
        (["log.nmea", "--json", "-", "--out", "-"], ["--out and --json"]),
        (["log.nmea", "--junit", "no/r.xml"], ["no folder"]),
        (["log.nmea", "--duration", "5"], ["--receiver"]),
        (["log.nmea", "--baud", "0"], ["--baud"]),
        (["--receiver", "p", "--record", "log.nmea"], ["--record", "new file"]),
        (["-"], ["nothing was compared", "empty"]),
    ],
)
def test_refusals_change_nothing(folder, options, words):
    assert_refused(run_cli("verify", *options, cwd=folder), *words)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {"log.nmea": SHORT}


@pytest.mark.parametrize("source", [["log.nmea", "--board"], ["--receiver"]])
def test_a_missing_port_is_a_link_failure(folder, source):
    assert_refused(run_cli("verify", *source, folder / "tty", cwd=folder), "tty", status=3)
    assert [path.name for path in folder.iterdir()] == ["log.nmea"]


def delivery_times(data, baud, realtime):
    """Of each line, on a clock that only sleeping advances."""
    slept = [0]
    chunks = [data[start : start + 7] for start in range(0, len(data), 7)]
    lines = [
        (line, sum(slept))
        for line in paced(chunks, baud, realtime, lambda: sum(slept), slept.append)
    ]
    assert b"".join(line for line, _ in lines) == data
    return [time_s for _, time_s in lines]


def test_baud_paces_at_ten_bits_a_byte():
    assert delivery_times((b"x" * 95 + b"\n") * 3, 9600, False) == pytest.approx([0.1, 0.2, 0.3])


def test_realtime_follows_time_stamps_past_midnight_but_not_across_a_splice():
    times = ["235959.5", "000000.0", "235959.5", "000001.0", "120000.0", "120000.5"]
    data = b"".join(gga(time=time) for time in times) + sentence("GPGLL,,,,,120002.5,V")
    assert delivery_times(data, None, True) == pytest.approx([0, 0.5, 0.5, 1.5, 1.5, 2, 4])


@pytest.mark.parametrize(
    "body",
    [
        "PASHR,POS,0,03,{},",
        "PGRMF,290,293896,160305,{},13",
        "PUBX,00,{},",
        "GNGGAH,{},",
        "KSXT,20240101{},",
    ],
)
def test_realtime_reads_the_time_of_vendors_sentences(body):
    data = sentence(body.format("120005")) + sentence(body.format("120007"))
    assert delivery_times(data, None, True) == [0, 2]


def test_realtime_reads_the_time_of_week_of_frames():
    data = b"".join(
        frame(name, second) for second in (10, 13) for name in ("NAV-PVT", "NAV-HPPOSLLH")
    )
    data += gga(time="120000") + gga(time="120001")
    assert sorted(set(delivery_times(data, None, True))) == [0, 3, 4]


def test_a_paced_log_takes_at_least_its_time_on_the_wire(folder):
    result = run_cli("verify", "log.nmea", "--baud", 115200, "--json", "-", cwd=folder)
    document = json.loads(result.raw)
    assert document["duration_s"] >= len(SHORT) * 10 / 115200
    assert document["round_trip_ms"]["GGA"]["count"] == 40
