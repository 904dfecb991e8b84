"""Input that is very wide, mostly empty or endless, and a run that is cut short."""

import signal
import subprocess
import sys
import time
from itertools import chain, repeat

import pytest

from datumlink._readers.tables import read_table
from datumlink.errors import InputError
from tests.points.oracle import assert_read, rows
from tests.support import assert_refused


@pytest.mark.parametrize("cell", ["1", "name"])
def test_too_many_columns_are_refused(convert, cell):
    assert_refused(convert(f"lat,lon{f',{cell}' * 300_000}\n55,37\n"), "16,384 columns")


@pytest.mark.parametrize("empty", [",", ',""'])
def test_padding_makes_no_columns(convert, empty):
    lines = ["lat,lon,h,note", '55.5,37.5,1,"a"', "55.5,37.5,,"]
    result = convert("".join(f"{line}{empty * 16_380}\r\n" for line in lines), "--to", "wgs84")
    written = assert_read(result, [(55.5, 37.5, 1), (55.5, 37.5, None)])
    assert [list(row.values())[5:] for row in written] == [["a"], [""]]


@pytest.mark.parametrize("line", ["\n", ",,,\r\n"])
def test_endless_empty_lines_under_a_header_are_refused(line):
    texts = chain(["lat,lon\n"], repeat(line * 100_000))
    with pytest.raises(InputError, match="empty lines before any point"):
        read_table(texts, "in.csv", lambda cells: "lat" in cells)


@pytest.mark.parametrize("banner", [b"", b"logger 2.1\n"])
@pytest.mark.parametrize("name", ["in.csv", "in.nmea", "in"])
def test_a_file_of_zeros_is_refused_without_reading_it_all(cli, name, banner):
    with open(name, "wb") as sparse:
        sparse.write(banner)
        sparse.truncate(1 << 40)
    assert_refused(cli("convert", name, "-o", "out"), "zero")


def test_points_after_many_empty_lines_keep_their_line_numbers(convert):
    assert_refused(convert("\n" * 600_000 + "lat,lon\n55,37\n95,37\n"), "line 600003")


def test_a_cell_that_another_locale_would_split_is_quoted(convert):
    table = 'lat,lon,note\n55,37,a;=1+1\n55,37,"b,=1+1"\n'
    assert '"a;=1+1"' in convert(table).stdout
    assert '"b,=1+1"' in convert(table, "--csv-style", "semicolon").stdout
    assert rows(convert(table).stdout)[0]["note"] == "a;=1+1"


@pytest.mark.skipif(sys.platform == "win32", reason="there is no hang-up")
def test_a_hang_up_leaves_no_file(tmp_path):
    command = [sys.executable, "-m", "datumlink", "convert", "-", "-o", tmp_path / "out.csv"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # even under nohup
    ) as process:
        process.stdin.write(b"lat,lon\n" + b"55.5,37.5\n" * 200_000)
        process.stdin.flush()
        while not list(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) in (128 + signal.SIGHUP, 130)
    assert not list(tmp_path.iterdir())
