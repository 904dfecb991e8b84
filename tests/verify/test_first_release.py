"""A board in the field is held to the rules of its own firmware."""

import pytest

from datumlink.sim import SimulatedBoard
from tests.board import released
from tests.support import sentence
from tests.verify.streams import SHORT, gga
from tests.verify.ublox import drive

VOID = sentence("GPRMC,120000,V,4318.00000000,N,04200.00000000,E,0,0,010124,,")


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    folder = released.unpack(tmp_path_factory.mktemp("released"))
    tile, built = folder / "area.dlt", folder / "built"
    datumlink = folder, "-m", "datumlink"
    released.run_python(*datumlink, "tile", "build", "--bbox", 43, 41, 44, 43, "-o", tile)
    released.run_python(*datumlink, "build", "--to", "sk42", "--tile", tile, "-o", built)
    paths = (path for path in built.rglob("*") if path.is_file())
    with SimulatedBoard({p.relative_to(built).as_posix(): p.read_bytes() for p in paths}) as board:
        yield board.port


def of_the_log(document):
    return {w["code"]: w["message"] for w in document["warnings"] if "live_" not in w["code"]}


def test_a_clean_log_passes_with_the_old_grid_and_the_old_counters(verify, port):
    status, document, text = verify("--board", port, "--to", "sk42", "--geoid", "p1511", log=SHORT)
    assert (status, of_the_log(document)) == (0, {}), text
    assert (document["board"]["firmware_version"], document["tiles"][0]["grid"]) == (
        "0.1.0",
        "p1511",
    )
    assert document["counters"]["reference"] == document["counters"]["board"]
    assert len(document["counters"]["board"]) == 14
    assert "--keep" in document["notes"][0] and "rounded to 0.1 m" in text


@pytest.mark.parametrize(
    "leak, name", [(drive(1, "NAV-PVT"), "UBX-01-07"), (VOID, "RMC")], ids=["UBX", "void"]
)
def test_what_it_leaks_is_named(verify, port, leak, name):
    status, document, text = verify("--board", port, log=gga() + leak)
    assert (status, document["compared"]) == (0, {"fixes": 1, "sentences": 1, "frames": 0}), text
    assert name in of_the_log(document)["position_leak"]
    assert "flash --keep" in of_the_log(document)["position_leak"]


def test_a_log_of_frames_is_no_pass(verify, port):
    status, _, text = verify("--board", port, log=drive(3, "NAV-PVT"))
    assert status == 2 and "firmware" in text


@pytest.mark.parametrize("option", [["--ubx", "convert"], ["--strict"], ["--geoid", "egm2008"]])
def test_what_it_cannot_do_is_refused(verify, port, option):
    status, document, text = verify("--board", port, *option)
    assert (status, document) == (2, None) and option[0] in text
