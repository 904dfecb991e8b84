"""Options beside the settings that a board has stored: `verify --board` and `flash --keep`."""

import json
import shlex

import pytest

from datumlink.cli import _Parser
from datumlink.cli._fix_options import add_fix_options, fix_contradictions, settings_from_args
from datumlink.errors import InputError
from datumlink.settings import Settings
from tests.board import released
from tests.reference.test_route_commands import TO_POTSDAM
from tests.systems.test_definitions import MAPINFO, MSK

PLATE = "--to gsk2011 --plate eurasia --epoch 2026.9"


def parsed(text):
    parser = _Parser()
    add_fix_options(parser)
    return parser.parse_args(shlex.split(text))


def stored(text):
    return Settings.from_dict(json.loads(json.dumps(settings_from_args(parsed(text)).to_dict())))


@pytest.mark.parametrize(
    ("board", "given", "contradicted"),
    [
        ("--to sk42 --route 1267", "", []),
        ("--to sk42 --route 1267", "--from WGS-84 --to СК-42 --route epsg:1267 --epoch 2000", []),
        ("--to sk42 --route 1267", "--route 5044", ["--route"]),
        ("--to sk42", "--route P1+P4", []),
        ("--to sk42", "--from pz90 --to sk95 --route P2", ["--from", "--to", "--route"]),
        ("--to sk42", "--shift-m 1 2 3", ["your"]),
        ("--to itrf2020", "--epoch 2026", []),
        ("--to itrf2020 --epoch 2020", "--route 9992", []),
        ("--to itrf2020", "--epoch 2020", ["--epoch"]),
        (TO_POTSDAM, TO_POTSDAM, []),
        (TO_POTSDAM, "--to custom", []),
        (TO_POTSDAM, "--ellipsoid krasovsky", ["--ellipsoid"]),
        (TO_POTSDAM, TO_POTSDAM.replace("position-vector", "coordinate-frame"), ["your"]),
        (PLATE, PLATE, []),
        (PLATE, "--plate EURA", []),
        (PLATE, "--plate amur", ["--plate"]),
        (PLATE, "--epoch 2028", ["--epoch"]),
        (PLATE, "--velocity-mm 1 2 3", ["a"]),
        ("--to gsk2011", "--plate eurasia", ["--plate"]),
        (f"--to '{MSK}'", f"--to '{MAPINFO}' --gauss-kruger", []),
        (f"--to '{MSK}'", f"--to '{MSK.replace('60.05', '63.05')}'", ["--to"]),
        (f"--to '{MSK}'", f"--to '{MSK.replace('23.57', '23.92')}'", ["--to"]),
        ("--to sk42 --zone 7", "--to EPSG:28407", []),
        ("--to EPSG:28407", "--to sk42 --zone 7", []),
        ("--to EPSG:28407", "--zone 8", ["a"]),
        ("--to sk42", "--gauss-kruger", ["a"]),
        ("--to sk42", "--to EPSG:28407", ["--to"]),
        ("--to 27700 --route 1314", "--to 27700 --route 1314", []),
        ("--to 5564", "--to 5564", []),
        ("--antenna-height 2", "--antenna-height 2m", []),
        ("", "--antenna-height 2 --strict", ["--strict,", "--antenna-height"]),
    ],
)
def test_contradictions_with_a_board(board, given, contradicted):
    found = fix_contradictions(parsed(given), stored(board))
    assert [phrase.split()[0] for phrase in found] == contradicted


@pytest.mark.parametrize(
    ("board", "given", "whole"),
    [
        (PLATE, "--antenna-height 2", f"{PLATE} --antenna-height 2"),
        (PLATE, "--epoch 2028", f"{PLATE} --epoch 2028"),
        (PLATE, "--plate amur", f"{PLATE} --plate amur"),
        (PLATE, "--plate none", "--to gsk2011"),
        (PLATE, "--to EPSG:20907", f"{PLATE} --to EPSG:20907"),
        (PLATE, "--velocity-mm 1 2 3", "--to gsk2011 --velocity-mm 1 2 3 --epoch 2026.9"),
        ("--to EPSG:25833", "--epoch 2027", "--to EPSG:25833 --epoch 2027"),
        ("--to etrs89 --epoch 2027", "--to EPSG:25833", "--to EPSG:25833 --epoch 2027"),
        ("--to sk42 --route 1267", "--zone 7", "--to sk42 --route 1267 --zone 7"),
        ("--to sk42 --route 1267 --zone 7", "--to sk95", "--to sk95 --zone 7"),
        ("--to sk42 --zone 7", "--to EPSG:28408", "--to EPSG:28408"),
        ("--to EPSG:28407", "--to sk95", "--to sk95"),
        (f"--to '{MSK}'", "--from itrf2020", f"--to '{MSK}' --from itrf2020"),
        (f"--to '{MSK}'", "--gauss-kruger", f"--to '{MSK}'"),
        (TO_POTSDAM, "--central-meridian 12", f"{TO_POTSDAM} --central-meridian 12"),
    ],
)
def test_what_is_not_given_is_kept(board, given, whole):
    assert settings_from_args(parsed(given), stored(board)) == stored(whole)


def test_a_default_epoch_does_not_pass_for_a_plates():
    with pytest.raises(InputError, match="give --epoch"):
        settings_from_args(parsed("--plate north-america"), stored("--to nad83-2011"))


def test_release_0_1_0_reads_the_settings_that_it_could_express(tmp_path):
    texts = ["--to sk42 --zone 7", "--to EPSG:28407", "--to itrf2020 --epoch 2020", TO_POTSDAM]
    script = (
        "import json, sys; from datumlink.settings import Settings\n"
        "for each in map(Settings.from_dict, json.loads(sys.argv[1])):\n"
        "    zone = each.gauss_kruger and each.gauss_kruger.zone\n"
        "    print(each.route.transform(55.75, 37.62, 150), zone)"
    )
    settings = [stored(text) for text in texts]
    as_stored = json.dumps([each.to_dict() for each in settings])
    printed = released.run_python(released.unpack(tmp_path), "-c", script, as_stored)
    assert printed.splitlines() == [
        f"{each.route.transform(55.75, 37.62, 150)} {each.gauss_kruger and each.gauss_kruger.zone}"
        for each in settings
    ]
