"""A table past the limit on operations is refused before its cells are stored."""

import pytest

from fjsp import ReadError, read, read_schedule
from tests.shops import two_jobs

pytestmark = pytest.mark.filterwarnings("ignore::fjsp.FjspWarning")

LIMIT = 12
LONG = "job,operation,machine,duration"


@pytest.fixture(autouse=True)
def _low_limit(monkeypatch):
    """Only the early count knows of this limit, so no refusal can come from the full reading."""
    monkeypatch.setattr("fjsp.io.tables.sheets.oversize.MAX_OPERATIONS", LIMIT)
    monkeypatch.setattr("fjsp.io.tables.shop.oversize_routes.MAX_OPERATIONS", LIMIT)


def table(header, *rows):
    def of_size(count):
        labels = [
            {"j": n // 3, "o": n % 3 + 1, "once": f"J{n}" * (n % 3 == 0)} for n in range(count)
        ]
        return "\n".join([header, *(row.format(**each) for each in labels for row in rows)]) + "\n"

    return of_size


TABLES = {
    "long": table(LONG, "J{j},O{o},M1,5"),
    "several machines": table(LONG, "J{j},O{o},M1,5", "J{j},O{o},M2,6", "J{j},O{o},M3,7"),
    "other spellings": table(LONG, "J{j},O{o},M1,5", "j{j}, o{o} ,M2,6"),
    "names given once": table(LONG, "{once},O{o},M1,5", ",,M2,6"),
    "repeated headers": table(LONG, "J{j},O{o},M1,5", "", "# next", LONG),
    "steps": table("time;step;op;order;machine", "5;{o};cut;J{j};M1", "6;{o};;J{j};M2"),
    "quoted": table(f"Week 12\n{LONG},note", '"J,{j}",O{o},M1,5,"see\nJ{j},x{o}"'),
    "declared": table("sep=|\njob|op|machine|time", "J{j}|O{o}|M1|5"),
    "spaces": table("job op machine time", "J{j}  O{o} M1 5", "J{j} O{o}  M2 5"),
    "full-width": table(LONG.replace(",", "，"), "J{j}，O{o}，M1，5"),
    "no operation column": table("job,machine,duration", "J{j},M{o},5", ",,"),
    "wide": table("job\top\tM1\tM2", "J{j}\tO{o}\t5\t-"),
    "machines alone for headings": table("M1 M2", "J{j} O{o} 5 X"),
    "no headings": table("", "J{j} O{o} 5 X 7"),
}


@pytest.mark.parametrize("of_size", TABLES.values(), ids=TABLES)
def test_operations_are_counted_and_not_rows(file, of_size):
    assert len(read(file(of_size(LIMIT))).operations) == LIMIT
    with pytest.raises(ReadError, match="more operations than the limit of 1,000,000"):
        read(file(of_size(LIMIT + 1)))


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_they_are_counted_in_any_encoding(file, encoding, end):
    of_size = table("orden,operación,máquina,duración", "J{j},O{o},M1,5", "J{j},O{o},M2,5")
    legal, past = (of_size(n).replace("\n", end).encode(encoding) for n in (LIMIT, LIMIT + 1))
    assert len(read(file(legal)).operations) == LIMIT
    with pytest.raises(ReadError, match="more operations than the limit"):
        read(file(past))


def test_a_schedule_has_the_same_limit(file):
    path = file(table("job,op,machine,start,end", "J{j},O{o},M1,0,5")(LIMIT + 1))
    with pytest.raises(ReadError, match="more operations than the limit"):
        read_schedule(path, two_jobs())


def test_other_files_with_many_lines_are_left_to_their_readers(file):
    arcs = "".join(f"{n} {n + 1}\n" for n in range(9))
    assert len(read(file("10 9 1\n" + arcs + "1 0 5\n" * 10)).operations) == 10
    assert len(read(file("\n" * 300 + TABLES["long"](2))).operations) == 2
    with pytest.raises(ReadError, match="unknown encoding"):
        read(file(TABLES["long"](LIMIT + 1)), encoding="morse")


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("job,what,machine,time", "J{j},O{o},M%d,5", {"operation": "what"}),
        ("job,op,what,machine,time", "J{j},x{o}%d,O{o},M%d,5", {"ignore": "op", "step": "what"}),
        (
            "who,op,where,long",
            "J{j},O{o},M%d,5",
            {"job": "who", "machine": "where", "duration": "long"},
        ),
    ],
)
def test_the_count_goes_by_the_columns_that_the_user_names(file, header, row, columns):
    of_size = table(header, row.replace("%d", "1"), row.replace("%d", "2"))
    assert len(read(file(of_size(LIMIT)), columns=columns).operations) == LIMIT
    with pytest.raises(ReadError, match="more operations than the limit"):
        read(file(of_size(LIMIT + 1)), columns=columns)


def test_the_limit_is_for_one_shop_of_several(file):
    content = table(f"instance,{LONG}", "a,J{j},O{o},M1,5", "b,K{j},O{o},M1,5")(LIMIT)
    assert len(read(file(content), instance="b").operations) == LIMIT


@pytest.mark.parametrize(
    ("header", "row", "extra", "layout"),
    [
        ("job,M1,M2,M3,due", "5,,0.5,9", "z,5,,,\nTotal,7,7,7,", "flow"),
        ("job,Stage 1,Stage 2", "5,6", "z,,6", None),
        ("job,machine 1,time 1,machine 2,time 2", "1,5,2,6", "z,1,5,0,0", None),
    ],
)
def test_each_step_of_a_whole_job_in_a_row_counts(file, header, row, extra, layout):
    legal = "\n".join([header, *(f"J{n},{row}" for n in range(LIMIT // 2)), ""])
    totals = extra.partition("\n")[2]
    assert len(read(file(legal + totals), layout=layout).operations) == LIMIT
    with pytest.raises(ReadError, match="more operations than the limit"):
        read(file(legal + extra), layout=layout)


@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("jobshop", "5 3\n" + "1 1 2 2 3 3\n" * 5),
        ("jobshop", "5 3\n" + "0 5 1 6 2 7\n" * 5),
        ("assembly", "13 12 1\n" + "".join(f"{n} {n + 1}\n" for n in range(12)) + "1 0 5\n" * 13),
        ("assembly", "13 0 1\n" + "1 0 5\n" * 13),
    ],
)
def test_a_format_of_numbers_names_the_limit(file, monkeypatch, format, content):
    for module in (format, "fjs"):
        monkeypatch.setattr(f"fjsp.io.formats.{module}.MAX_OPERATIONS", LIMIT)
    with pytest.raises(ReadError, match="more operations than the limit"):
        read(file(content))


def test_two_grids_of_the_same_operations_count_once(file, monkeypatch):
    for module in ("shop.oversize_routes", "sheets.oversize"):
        monkeypatch.setattr(f"fjsp.io.tables.{module}.MAX_OPERATIONS", 120)
    routes, times = ("".join(f"J{n},{row}\n" for n in range(60)) for row in ("2,1", "5,6"))
    header = "job,Stage 1,Stage 2\n"
    assert len(read(file(header + routes + header + times), layout="routes").operations) == 120
