"""Sites and projected systems on a board that is flashed again and again."""

import pytest
from pyproj import Proj

from datumlink.board.link import Link
from datumlink.cli import main
from datumlink.nmea._sentence_text import position_fields
from datumlink.sim import SimulatedBoard
from tests.board.flashing import changes, contents
from tests.support import run_cli, sentence

MARKS = [(55.70, 37.55), (55.70, 37.70), (55.78, 37.70), (55.78, 37.55)]
HEIGHT_M = 200


def elevation_m(lat_deg, lon_deg, lift_m):
    return 185 + lift_m + 2 * (lat_deg - 55.7) - (lon_deg - 37.6)


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """The files of two calibrations of one site, by how far they lift it."""
    utm = Proj(proj="utm", zone=37, ellps="WGS84")
    paths = {}
    for lift_m in (0, 1):
        folder = tmp_path_factory.mktemp("site")
        rows = ["name,lat,lon,ellipsoidal height,northing,easting,elevation"]
        for number, (lat, lon) in enumerate(MARKS):
            easting_m, northing_m = utm(lon, lat)
            known = f"{northing_m + 3:.4f},{easting_m:.4f},{elevation_m(lat, lon, lift_m):.4f}"
            rows.append(f"M{number},{lat},{lon},{HEIGHT_M},{known}")
        (folder / "control.csv").write_text("\n".join(rows))
        paths[lift_m] = folder / "site.json"
        options = ["--to", "EPSG:32637", "-o", str(paths[lift_m])]
        assert main(["calibrate", str(folder / "control.csv"), *options]) == 0
    return paths


def altitude_m(board):
    place = position_fields(*MARKS[0], 8)
    with Link(board.port) as link, link.bench() as bench:
        output = bench.feed(sentence(f"GPGGA,120000,{place},4,12,0.8,{HEIGHT_M}.000,M,0.000,M,,"))
        output += bench.flush()
    return float(output.partition(b"GGA")[2].split(b",")[9])


def test_a_kept_tile_is_tilted_once_and_only_while_there_is_a_site(files, sites, run_flash):
    # The geoid is no plane, so the fit leaves a little.
    at_mark = {lift: pytest.approx(elevation_m(*MARKS[0], lift), abs=0.02) for lift in sites}
    with SimulatedBoard(files) as board:
        plain_m = altitude_m(board)
        assert abs(plain_m - elevation_m(*MARKS[0], 0)) > 0.1
        run_flash(board, "--keep --site", sites[0])
        assert altitude_m(board) == at_mark[0]
        assert "site:" in run_cli("status", board.port).stdout
        assert changes(run_flash(board, "--keep --dtm off")[0]).keys() == {"DTM"}
        assert altitude_m(board) == at_mark[0]
        assert "tile" in changes(run_flash(board, "--keep --site", sites[1])[0])
        assert altitude_m(board) == at_mark[1]
        run_flash(board, "--keep --to sk42 --dtm epoch")
        assert contents(board.root) == files


def test_a_site_takes_the_place_of_the_world_tile(arch, sites, run_flash):
    with SimulatedBoard() as board:
        run_flash(board)
        printed, config = run_flash(board, "--keep --site", sites[0])
        kept = contents(board.root)
        assert [info.lossless for _, info in config.tiles] == [True]
        assert "warning" not in printed.lower().replace("warning: 143 bytes", "")
        assert "outside_site" in run_flash(board, "--site", sites[0], "--near 55.9 37.6")[0]
        run_flash(board, "--site", sites[0])
        assert contents(board.root) == kept


def test_a_tile_that_misses_the_site_is_refused(sites, tmp_path, capsys):
    tile = str(tmp_path / "far.dlt")
    assert main(["tile", "build", "--bbox", "58", "30", "59", "31", "-o", tile]) == 0
    assert (
        main(["build", "-o", str(tmp_path / "out"), "--site", str(sites[0]), "--tile", tile]) == 2
    )
    assert "no tile covers" in capsys.readouterr().err


def test_a_projected_systems_grid_goes_with_it(files, run_flash):
    with SimulatedBoard(files) as board:
        grid = run_flash(board, "--keep --to EPSG:32637")[1].settings.gauss_kruger
        assert (grid.central_meridian_deg, grid.scale) == (39, 0.9996)
        status = run_cli("status", board.port).stdout
        assert all(figure in status for figure in ("meridian 39", "0.9996", "500000 m"))
        assert run_flash(board, "--keep --strict")[1].settings.gauss_kruger == grid
        assert "--to" in run_flash(board, "--keep --no-gauss-kruger", status=2)[0]
        assert run_flash(board, "--keep --to sk42")[1].settings.gauss_kruger is None
