"""However a file is damaged, reading it gives a valid result or a ReadError."""

import csv
import os
import random
import re
from collections import Counter
from contextlib import suppress

import pytest

from fjsp import ReadError, read
from fjsp.io.errors import Place
from fjsp.io.options import FORMATS, Options
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.shop import reader
from tests.io.parsing import BOOKS, OPTIONS, packed, parts_of, read_any, read_with_sheet, samples

SAMPLES = samples()
ROUNDS = int(os.environ.get("FJSP_MUTATIONS", "60"))
WORDS = [
    *(b"-1", b"0", b"1", b"2", b"1e999", b"9" * 14, b"9" * 22, b"9" * 5000, b"0.0000001", b"1,000"),
    *(b"nan", b"inf", b"X", b"-", b'""', b'"', b"#", b"null", b"true", b"[]", b"{}", b"[[1]]"),
    *(b"O1", b"O1,1", b"J1", b"M1", b"job", b"machine", b"end", b"1:30", b"99999999:00", b"1h"),
    *(b"9999-12-31", b"0001-01-01", b"2027-03-01T00:00+01:00", b"31/02/2027", b"9999999999999d"),
    *(b"", b"\n", b",", b";", b"\t", b" ", b"\xff", b"\0", b"\\ud800", "²".encode(), "٣".encode()),
]


def mutated(data, rng):
    if rng.random() < 0.1 and (digits := [*re.finditer(rb"[0-9]", data)]):
        start, end = rng.choice(digits).span()
        return data[:start] + b"%d" % rng.randrange(10) + data[end:]
    for _ in range(rng.randint(1, 3)):
        pieces = re.split(rb'([\s,;"<>])', data) if rng.random() < 0.8 else data.splitlines(True)
        pieces = pieces or [b""]
        filled = [index for index, piece in enumerate(pieces) if len(piece) > 0] or [0]
        at = rng.choice(filled)
        if (kind := rng.random()) < 0.6:
            pieces[at] = rng.choice(WORDS)
        elif kind < 0.8:
            pieces.insert(at, rng.choice(pieces))
        else:
            del pieces[at : at + 1 if kind < 0.95 else None]
        data = b"".join(pieces)
    return data


@pytest.mark.parametrize("name", [name for name in SAMPLES if "workbook" not in name])
def test_damaged_text(name):
    outcomes = Counter()
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        format = rng.choice([None] * 12 + list(FORMATS))
        outcomes[read_any(mutated(SAMPLES[name], rng), format)] += 1
        outcomes[read_any(mutated(SAMPLES[name], rng), **rng.choice(OPTIONS))] += 1
    assert outcomes[True], "every file was refused, so nothing behind the first error was tried"
    assert outcomes[False]


@pytest.mark.parametrize("name", [name for name in SAMPLES if "workbook" in name])
def test_damaged_workbooks(name):
    parts = parts_of(SAMPLES[name])
    for seed in range(ROUNDS // 3):
        rng = random.Random(seed)
        part = rng.choice([each for each in parts if "sheet" in each or "Strings" in each])
        values = list(re.finditer(rb"(?<=<[vt]>)[^<]*", parts[part]))
        if seed % 10 == 0:
            read_any(mutated(SAMPLES[name], rng))
        elif seed % 10 == 1 or not values:
            read_any(packed(parts | {part: mutated(parts[part], rng)}))
        else:
            start, end = rng.choice(values).span()
            read_any(
                packed(parts | {part: parts[part][:start] + rng.choice(WORDS) + parts[part][end:]})
            )


def damaged_planners_sheets(texts, rng):
    grids = {title: list(csv.reader(text.splitlines())) for title, text in texts.items()}
    cells = [cell for grid in grids.values() for row in grid for cell in row]
    for _ in range(rng.randint(1, 4)):
        grid = grids[rng.choice(list(grids))]
        row, kind = rng.choice(grid), rng.random()
        if kind < 0.85:
            word = rng.choice(WORDS).decode(errors="replace").strip()
            row[rng.randrange(len(row))] = rng.choice([word, "", rng.choice(cells)])
        elif kind < 0.95:
            grid.insert(rng.randrange(len(grid) + 1), list(row))
        else:
            del grids[rng.choice(list(grids))]
    rows = {t: [Row(n, r) for n, r in enumerate(grid, 1) if any(r)] for t, grid in grids.items()}
    return [Sheet(Place("file", title.replace("_", " ")), each) for title, each in rows.items()]


def test_an_absurd_time_beside_a_setter_is_refused_without_walking_the_calendar():
    routing = BOOKS["sharing"]["routing"].replace("lathe,5,1", "lathe,5,9999999999999")
    assert not read_with_sheet("sharing", "routing", routing.encode())


@pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")
@pytest.mark.parametrize("name", BOOKS)
def test_damaged_planners_workbooks(name):
    assert read_with_sheet(name, "notes", b"undamaged")
    shops = []
    for seed in range(4 * ROUNDS):
        with suppress(ReadError):
            shops.append(
                reader.read(
                    damaged_planners_sheets(BOOKS[name], random.Random(seed)), "", Options()
                ).shop
            )
    assert len(shops) > ROUNDS / 3
    assert all(shop.replace() == shop for shop in shops)


def test_a_row_that_is_empty_once_it_is_arranged_is_refused(file):
    with pytest.raises(ReadError, match="the cell is empty"):
        read(file("5,,O11,6,\n7,,"), layout="wide")
