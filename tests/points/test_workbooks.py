"""Workbooks in and out. openpyxl writes and reads them as any other program's user would."""

import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook, load_workbook

from tests.points import oracle
from tests.points.oracle import ROUTE, assert_near, assert_read
from tests.support import assert_refused, run_cli

SAME = ("--to", "wgs84")
HERE = [(55.7625, 37.6175, 152.4)]
TABLE = [["name", "lat", "lon", "h"], ["A", *HERE[0]]]


def workbook(*, change=None, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def formatted(values, formats):
    def change(sheet):
        for cell, number_format in zip(sheet[2], formats, strict=False):
            cell.number_format = number_format

    return workbook(a=[["lat", "lon", "h"], values], change=change)


def with_part(content, name, change):
    source, saved = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in source.namelist():
            archive.writestr(part, change(source.read(part)) if name in part else source.read(part))
    return saved.getvalue()


@pytest.fixture
def read(convert):
    return lambda content, *options: convert(content, *SAME, *options, name="in.xlsx")


def test_merged_headers_under_a_title_and_away_from_the_corner(read):
    table = [
        [None, "Каталог координат"],
        [],
        [None, "Пункт", "Широта", None, None, "Долгота", None, None, "H, м"],
        [None, None, "°", "'", '"', "°", "'", '"'],
        [None, "A", 55, 45, 45, 37, 37, 3, "152,4"],
    ]
    content = workbook(Лист1=table, change=lambda sheet: sheet.merge_cells("C3:E3"))
    (row,) = assert_read(read(content), HERE)
    assert row["Пункт"] == "A"


@pytest.mark.parametrize(
    ("values", "formats"),
    [
        ((554545, 373703, 152.4), ['00"°"00\\\'00\\"'] * 2 + ["0"]),
        ((55.4545, 37.3703, 500), ['0"°".00\\\'00\\"'] * 2 + ['0.0" ft"']),
        ((55.7625 / 24, 37.6175 / 24, 152.4), ['[h]"°"mm\\\'ss\\"'] * 2 + ["#,##0.00"]),
        ((55.7625, 37.6175, 152.4), ['0.0"°N";0.0"°S"', '0"°"', "0.00E+00"]),
    ],
    ids=["run together", "packed", "as a time", "rounded"],
)
def test_a_cells_format_is_part_of_its_meaning(read, values, formats):
    assert_read(read(formatted(values, formats)), HERE)


def test_a_format_may_hold_a_hemisphere_or_the_mark_of_feet(read):
    as_times = [f'[h]"°"mm\\\'ss\\"" {side}"' for side in "SW"]
    result = read(formatted((15.7625 / 24, 37.6175 / 24), as_times))
    assert_read(result, [(-15.7625, -37.6175, None)])
    assert_refused(read(formatted((55.5, 37.5, 500), ["0.0", "0.0", "0.0\\'"])), "500.0'")


def test_a_sheets_name_may_name_the_datum(read):
    content = workbook(**{"WGS-84": TABLE, "СК-42": TABLE})
    assert_read(read(content, "--sheet", "1"), HERE)
    assert_refused(read(content, "--sheet", "2"), "sheet `СК-42`", "--from sk42")


def test_the_sheet_with_points_is_found_and_a_choice_is_the_users(read):
    notes, other = [["Surveyed in May"]], [["lat", "lon"], [1.5, 2.5]]
    result = read(workbook(Notes=notes, Marks=TABLE))
    assert_read(result, HERE)
    assert "sheet `Marks`" in result.stderr
    both = workbook(Notes=notes, Marks=TABLE, Other=other)
    assert_refused(read(both), "`Marks`, `Other`", "--sheet 2")
    assert_read(read(both, "--sheet", "2"), HERE)
    assert_read(read(both, "--sheet", "other"), [(1.5, 2.5, None)])
    assert_refused(read(both, "--sheet", "Points"), "no sheet `Points`", "`Marks`")


def test_a_formula_without_a_value_is_not_an_empty_height(read):
    content = workbook(a=[TABLE[0], ["A", 55.7625, 37.6175, "=150+2.4"]])
    assert_refused(read(content), "line 2", "=150+2.4")
    computed = with_part(content, "sheet1", lambda xml: xml.replace(b"<v />", b"<v>152.4</v>"))
    assert_read(read(computed), HERE)


def test_a_wrong_stated_size_loses_no_rows(read):
    content = workbook(a=[*TABLE, TABLE[1]])
    assert_read(
        read(with_part(content, "sheet1", lambda x: x.replace(b"A1:D3", b"A1:A1"))), HERE * 2
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml[:-20], "damaged"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "damaged"),
        (lambda xml: xml + b" " * 20_000_000, "would unpack"),
    ],
    ids=["cut", "entity", "bomb"],
)
def test_unusable_workbooks_are_refused(read, change, words):
    assert_refused(read(with_part(workbook(a=TABLE), "sheet1", change)), words)


def test_a_workbook_through_a_pipe():
    assert_read(run_cli("convert", "-", *SAME, stdin=workbook(a=TABLE)), HERE)


def test_written_text_stays_text(convert):
    texts = ["=1+1", "007", "1e5", "3-4", "#N/A", "@a", " Щ <&> "]
    table = "name,lat,lon,h,=x\n" + "".join(f'"{text}",55.75,37.625,150,a\x0bb\n' for text in texts)
    assert convert(table, "--to", "sk42", *ROUTE, "-o", "out.xlsx").returncode == 0
    header, *rows = load_workbook("out.xlsx").active.rows
    assert [(row[0].value, row[0].data_type) for row in rows] == [(text, "s") for text in texts]
    assert (header[-1].value, header[-1].data_type, rows[0][-1].value) == ("=x", "s", "a\ufffdb")
    assert_near([cell.value for cell in rows[0][1:4]], oracle.sk42(55.75, 37.625, 150))


def test_numbers_and_dates_of_a_workbook_keep_their_types(read):
    others = [12, datetime.datetime(2026, 5, 1, 12, 30), "12"]
    content = workbook(a=[[*TABLE[0], "a", "b", "c"], [*TABLE[1], *others]])
    assert read(content, "-o", "out.xlsx").returncode == 0
    assert list(list(load_workbook("out.xlsx").active.values)[1][-3:]) == others


def test_what_a_sheet_cannot_hold_is_refused(convert, monkeypatch, tmp_path):
    assert_refused(convert(f"lat,lon,a\n1,2,{'x' * 40_000}\n", "-o", "out.xlsx"), "32,767")
    monkeypatch.setattr("datumlink.points._writers.xlsx.MAX_ROWS", 3)
    assert_refused(
        convert("lat,lon\n" + "1,2\n" * 3, "-o", "out.xlsx", "--skip-bad-rows"), "3 rows"
    )
    assert not list(tmp_path.glob("*out*"))
