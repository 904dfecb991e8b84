"""Known points in layouts drawn at random. It shares no code or word list with the reader."""

import csv
import io
import random
from typing import NamedTuple

WORDS = {
    "en": {
        "name": ["name", "Point", "ID", "Station", "Mark"],
        "lat": ["lat", "Latitude", "LAT", "WGS84 Latitude", "B"],
        "lon": ["lon", "Longitude", "LONG", "WGS84 Longitude", "L"],
        "parts": [("deg", "min", "sec"), ("D", "M", "S"), ("°", "'", '"'),
                  ("Degrees", "Minutes", "Seconds")],
        "letters": ["NSEW", "nsew", ("North", "South", "East", "West")],
        "letter headers": [("NS", "EW"), ("N/S", "E/W"), ("lat_hem", "lon_hem"),
                           ("Hem", "Hem"), ("", "")],
        "sides": [("S", "W"), ("south", "west"), ("°S", "°W")],
        "packed": ["DD.MMSS", "ddd.mmssss"],
        "ellipsoidal": ["h", "Height", "Ellipsoidal height", "HAE", "Ell. Ht."],
        "orthometric": ["Elevation", "Height MSL", "Alt a.s.l.", "Ortho height"],
        "units": {"m": 1, "metres": 1, "ft": 0.3048, "feet": 0.3048, "US ft": 1200 / 3937},
        "note": ["note", "Code", "Description"],
        "titles": ["Control points", "Job 12, day 3", "# exported 2026-03-05", "Datum: WGS 84"],
    },
    "ru": {
        "name": ["Пункт", "№", "Имя точки"],
        "lat": ["Широта", "B", "Широта B", "шир."],
        "lon": ["Долгота", "L", "Долгота L", "долг."],
        "parts": [("град", "мин", "сек"), ("гр.", "мин.", "сек."), ("°", "′", "″")],
        "letters": ["СЮВЗ", ("с.ш.", "ю.ш.", "в.д.", "з.д."), "NSEW"],
        "letter headers": [("С/Ю", "В/З"), ("Полушарие", "Полушарие")],
        "sides": [("ю.ш.", "з.д."), ("южная", "западная")],
        "packed": ["ГГ.ММСС"],
        "ellipsoidal": ["H", "Высота", "Эллипсоидальная высота", "H геод."],
        "orthometric": ["Отметка", "H БСВ-77", "Высота над уровнем моря", "Нормальная высота"],
        "units": {"м": 1, "футы": 0.3048},
        "note": ["Примечание", "Код"],
        "titles": ["Каталог координат", "Объект 7, участок 2", "Система координат WGS-84"],
    },
}  # fmt: skip


class Column(NamedTuple):
    header: str
    unit: str  # stands in the header, or in a row under it
    cells: list[str]


class Generated(NamedTuple):
    content: bytes
    points: list[tuple[float, float, float | None]]
    kind: str


def generate(seed):
    draw = random.Random(seed)
    words = WORDS[draw.choice(["en", "en", "ru"])]
    signs = draw.choice([1, -1]), draw.choice([1, -1])
    middle = draw.choice([(0.3, 0.2), (draw.uniform(1, 80), draw.uniform(1, 170))])
    count = draw.randint(1, 5)
    # In hundredths of a second, so that every form holds them exactly enough.
    steps = [
        [round((at + draw.uniform(-0.2, 0.2)) * 360_000) for _ in range(count)] for at in middle
    ]
    kind = draw.choice(["ellipsoidal", "orthometric", None])
    heights_m = [round(draw.uniform(-20, 3000), 2) if kind else None for _ in range(count)]

    columns = _angles(draw, words, steps, signs)
    if kind:
        unit = draw.choice(["", *words["units"]])
        cells = [f"{height_m / words['units'].get(unit, 1):.4f}" for height_m in heights_m]
        columns.append(Column(draw.choice(words[kind]), unit, cells))
    if draw.random() < 0.8:
        name = draw.choice(["{}", "Rp{}", "Rp {}"])
        cells = [name.format(number + 1) for number in range(count)]
        columns.insert(0, Column(draw.choice(words["name"]), "", cells))
    if draw.random() < 0.5:
        cells = [draw.choice(["", "wall", "old pipe", "102"]) for _ in range(count)]
        columns.append(Column(draw.choice(words["note"]), "", cells))
    angles_deg = [
        [sign * step / 360_000 for step in each] for sign, each in zip(signs, steps, strict=True)
    ]
    points = list(zip(*angles_deg, heights_m, strict=True))
    return Generated(_saved(draw, words, columns), points, kind or "ellipsoidal")


def _angles(draw, words, steps, signs):
    form = draw.choice(["decimal", "decimal", "symbols", "packed", "dm", "dms", "dms"])
    marking = draw.choice(["minus", "minus", "header", "in cell", "after", "before", "at the end"])
    heading = draw.choice(["each", "merged", "parts only"])
    parts, letters = draw.choice(words["parts"]), draw.choice(words["letters"])
    letter_headers, sides = draw.choice(words["letter headers"]), draw.choice(words["sides"])
    spelling, packed = draw.randrange(len(words["lat"])), draw.choice(words["packed"])
    axes, last = [], []
    for axis, role in enumerate(("lat", "lon")):
        header, is_negative = words[role][spelling], signs[axis] < 0
        letter = letters[2 * axis + is_negative]
        rows = [_parts(step, form) for step in steps[axis]]
        if marking == "minus" and is_negative:
            rows = [[f"-{first}", *rest] for first, *rest in rows]
        elif marking == "in cell":
            rows = [[*rest, f"{final} {letter}"] for *rest, final in rows]
        elif marking == "header" and is_negative:
            header += f" ({sides[axis]})"
        cells = [list(column) for column in zip(*rows, strict=True)]
        if len(cells) == 1:
            columns = [Column(header, packed if form == "packed" else "", cells[0])]
        else:
            others = {"each": words[role][spelling], "merged": "", "parts only": ""}[heading]
            units = ["", "", ""] if heading == "merged" else parts
            headers = [header, others, others]
            columns = [Column(*each) for each in zip(headers, units, cells, strict=False)]
        side = [Column(letter_headers[axis], "", [letter] * len(rows))]
        axes.append(side * (marking == "before") + columns + side * (marking == "after"))
        last += side * (marking == "at the end")
    if draw.random() < 0.3:
        axes.reverse()
    return [*axes[0], *axes[1], *last]


def _parts(step, form):
    degrees, rest = divmod(step, 360_000)
    minutes, hundredths = divmod(rest, 6000)
    return {
        "decimal": [f"{step / 360_000:.10f}"],
        "symbols": [f"{degrees}°{minutes:02}'{hundredths / 100:05.2f}\""],
        "packed": [f"{degrees}.{minutes:02}{hundredths:04}"],
        "dm": [str(degrees), f"{rest / 6000:.8f}"],
        "dms": [str(degrees), str(minutes), f"{hundredths / 100:.2f}"],
    }[form]


def _saved(draw, words, columns):
    delimiter = draw.choice([",", ",", ";", ";", "\t", " "])
    if draw.random() < 0.4 and any(column.unit for column in columns):
        head = [[column.header for column in columns], [column.unit for column in columns]]
    else:
        style = draw.choice(["{} ({})", "{}, {}", "{}_{}", "{} [{}]"])
        head = [[style.format(h, u) if h and u else h or u for h, u, _ in columns]]
    if draw.random() < 0.15:
        head.append([str(number + 1) for number in range(len(columns))])
    body = [list(row) for row in zip(*(column.cells for column in columns), strict=True)]
    if delimiter != "," and draw.random() < 0.6:
        body = [[_with_comma(cell) for cell in row] for row in body]
    titles = [[title] for title in draw.sample(words["titles"], draw.choice([0, 0, 1, 2]))]
    text = io.StringIO()
    if delimiter == " ":
        widths = [max(map(len, cells)) + 2 for cells in zip(*head, *body, strict=True)]
        pad = draw.choice([str.ljust, str.rjust])
        text.writelines(f"{title}\n" for (title,) in titles)
        text.writelines("".join(map(pad, row, widths)).rstrip() + "\n" for row in head + body)
    else:
        padding = [""] * (len(columns) - 1) * draw.randint(0, 1)
        writer = csv.writer(text, delimiter=delimiter, lineterminator=draw.choice(["\n", "\r\n"]))
        writer.writerows([*(title + padding for title in titles), *head, *body])
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _with_comma(cell):
    number, space, rest = cell.partition(" ")
    return number.replace(".", ",") + space + rest if number[-1:] not in ("", ".") else cell
