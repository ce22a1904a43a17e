"""Accounting for every column of a table: it is read, carried as a label, or asked about."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice

from fjsp.domain.names import listed
from fjsp.io.errors import quoted
from fjsp.io.options import IGNORE, LABEL, how_to_name
from fjsp.io.tables.binding import lack_of_columns
from fjsp.io.tables.cells import is_duration, is_flag, is_not_possible, read_flag
from fjsp.io.tables.fields import TIMES, Field
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.labels import is_label
from fjsp.io.tables.piece_headings import is_per_piece, is_setup
from fjsp.io.tables.schema import OPERATIONS
from fjsp.io.tables.series import counts_from_start
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.dates import is_date

_SAMPLE, _SHOWN = 50, 3
_COUNTERS = ("", "no", "sno", "srno", "slno", "row", "rowno", "index", "idx", "unnamed0", "序号")
# These may have a code and a name side by side.
_NAMED = ("job", "operation", "machine", "product", "work_centre")
# In brackets after a time or a number, these change nothing.
_PLAIN_WORDS = """dd mm yy yyyy hh date time pcs pc pieces ea each units stk
    hard max maximum optional operations planned est estimated standard total"""
# A unit of measure is a label if it is one of these, and so neither a time nor a pack.
_MEASURES = """ea each pc pcs pce piece pieces unit units no nos st stk stuck u un und ud uds pza
    unidad unidades unite unites set sets kg g t lb m mm m2 l 件 个 台 套"""
_SITES = ("plant", "site", "werk", "subsidiary", "factory", "工厂")
_UNITS = {"min": "it counts minutes", "h": "it counts hours", "d": "it counts days of 24 hours"}
HARMLESS = {LABEL: "it only describes", IGNORE: "it is to be left out"}


def ask_about(table: Table) -> None:
    """Take a table's labels, and raise a question for each column that is still not understood."""
    for column in filter(table.has_cells, table.others):
        if column.told and column.told not in table.schema.by_name:
            fault = f"this table's layout has no field {column.told}; see the docs for one that has"
            table.problems.add(table.at(table.header, column), fault)
        elif not column.told and _counts_rows(table, column):
            table.ignored.append(column)
        elif not column.told and _describes(table, column):
            table.labels.append(column)
        else:
            _ask_what_it_holds(table, column)
    table.others = [column for column in table.others if not table.has_cells(column)]
    table.labels.sort()
    for column in (*table.fields.values(), *table.times):
        _ask_for_a_unit(table, column)
    table.problems.raise_any()


def ask_for_missing(table: Table) -> None:
    """Raise a question for each field that a table lacks, if it has columns that may be those."""
    spare = [c for c in table.others if table.has_cells(c) and not (c.told or is_label(c.label))]
    missing = [table.schema.by_name[name] for name in table.schema.lacks(table.fields)]
    found: dict[Column, Field] = {}
    # Headings go first, and then what the cells are like. Names are least particular.
    for by_heading in (True, False):
        for field in sorted(missing, key=lambda each: each.kind == "name"):
            able = [c for c in spare if c not in found and _suits(table, c, field)]
            able = [c for c in able if _likeness(c, field) or not by_heading]
            if field.kind == "name":
                able = [c for c in able if not all(map(is_duration, _sample(table, c)))] or able
            if able and field not in found.values():
                found[able[0 if field is table.schema.fields[0] else -1]] = field
    if len(found) < len(missing):
        return
    known = {name: table.fields[name].name for name in ("machine",) if name in table.fields}
    guess = how_to_name(**known, **{field.name: column.name for column, field in found.items()})
    lack = f"{lack_of_columns(table)}; it may read with {guess}"
    for column, field in sorted(found.items(), key=lambda pair: pair[0]):
        _ask_what_it_holds(table, column, field, f"{lack}. ")
        lack = lack.partition(";")[0]
    table.problems.raise_any()


def keep_included(table: Table) -> None:
    """Leave out the rows that a column such as "Active" rules out."""
    if column := table.filled("include"):
        for row in (row for row in table.rows if column.of(row) == ""):
            choices = {"no": "such a row is left out", "yes": "it counts"}
            table.ask_of_value(row, column, "does a row with an empty cell here count?", choices)
        rows = [row for row in table.rows if table.read(row, column, read_flag) is False]
        table.problems.raise_any()
        table.drop_rows(rows)
        if numbers := listed([row.number for row in rows]):
            table.at(table.header, column).note(f"left out row {numbers}")


def examples(table: Table, column: Column) -> str:
    """Return the first few values of a column."""
    cells = _sample(table, column)
    return ", ".join([*map(quoted, cells[:_SHOWN]), *["..."] * (len(cells) > _SHOWN)])


def is_one_to_one(pairs: set[tuple[Cell, Cell]]) -> bool:
    """Say whether each cell of one column goes with a single cell of another, and the reverse."""
    return len(pairs) == len(dict(pairs)) == len({second for _, second in pairs})


def _sample(table: Table, column: Column) -> list[Cell]:
    return [*dict.fromkeys(islice(table.cells(column), _SAMPLE))]


def _counts_rows(table: Table, column: Column) -> bool:
    cells = list(table.cells(column))
    is_first = column.number == 0 and column.heading.whole in _COUNTERS
    return is_first and len(set(cells)) == len(cells) and counts_from_start(cells)


def _describes(table: Table, column: Column) -> bool:
    if OPERATIONS.by_name["unit"].rank(column.label) is not None or column.label == "ME":
        cells = {parse_heading(str(cell)).whole for cell in table.cells(column)}
        return cells <= set(_MEASURES.split())
    if column.heading.whole in _SITES:  # Two of them may each have a machine of one name.
        return len(set(table.cells(column))) == 1
    rivals = (table.fields.get(n) for n in table.schema.fields_for(column.label) if n in _NAMED)
    return is_label(column.label) or any(c and _say_the_same(table, c, column) for c in rivals)


def _say_the_same(table: Table, one: Column, other: Column) -> bool:
    """Say whether two columns are a code and a name. A column "Machines" may be a count."""
    pairs = {(one.of(row), other.of(row)) for row in table.rows} - {("", "")}
    return is_one_to_one(pairs) and "machines" not in (one.heading.whole, other.heading.whole)


def _ask_what_it_holds(
    table: Table, column: Column, likeliest: Field | None = None, cause: str = ""
) -> None:
    rated = ((_likeness(column, field), field) for field in table.schema.fields)
    ranked = sorted(((rate, field) for rate, field in rated if rate), key=lambda pair: -pair[0])
    fields = [*filter(None, [likeliest]), *(f for _, f in ranked if _suits(table, column, f))]
    free = [field.name for field in fields if _is_free(table, field, column)]
    jobs = {table.cell(row, "job") for row in table.rows}
    cells = _sample(table, column)
    is_prose = not any(is_duration(c) or is_date(str(c)) or c in jobs for c in cells)
    is_prose &= not all(map(is_flag, cells))
    is_second = any(field.rank(column.label) is not None for field in fields)
    suggestion = next(iter(free), LABEL if is_prose or is_second else None)
    names = [*dict.fromkeys([*free, *(field.name for field in fields)])][:_SHOWN]
    names += ["per_piece"] * ("duration" in names and "per_piece" in table.schema.by_name)
    choices = {name: f"it is the field {name}" for name in names}
    include = table.schema.by_name.get("include")
    if include and not names and len(cells) <= _SHOWN and _suits(table, column, include):
        choices["include"] = "it says which rows are to be planned"
    text = f"{cause}{'What' if cause else 'what'} does this column hold? It has "
    table.ask_of_column(
        column, text + examples(table, column), choices | HARMLESS, suggestion=suggestion
    )


def _is_free(table: Table, field: Field, column: Column) -> bool:
    """Say whether a field lacks a column. A product or a step may only stand in for the job."""
    if (own := table.filled(field.name)) is None or field.repeats:
        return True
    if field.rank(column.label) is not None and "product" not in table.schema.fields_for(own.label):
        return False
    if field.name != "job" or own.told or not {"product", "step"} <= table.schema.by_name.keys():
        return False
    return "product" in table.schema.fields_for(own.label) or not table.columns("operation", "step")


def _likeness(column: Column, field: Field) -> int:
    """Rate how much a heading suggests a field, from 0 for not at all."""
    if field.rank(column.label) is not None:
        return 3
    if get_close_matches(column.heading.stem[:40], field.ranks, n=1, cutoff=0.88):
        return 2
    words, hints = f" {column.heading.words} ", field.hints.split(", ") if field.hints else []
    return any(f" {hint} " in words for hint in hints)


def _suits(table: Table, column: Column, field: Field) -> bool:
    """Say whether a column's cells are of a field's kind."""

    def verdicts() -> Iterator[bool]:
        for cell in (cell for cell in _sample(table, column) if not is_not_possible(cell)):
            is_day = is_date(str(cell))
            if field.kind == "flag":
                yield is_flag(cell) or (
                    field.name == "include" and not (is_day or is_duration(cell))
                )
            elif field.kind in ("moment", "until"):
                yield is_day or is_duration(cell)
            elif field.kind == "date":
                yield is_day
            elif field.kind == "share":
                yield is_duration(str(cell).rstrip("% "))
            elif field.kind in ("number", "amount", "money", "duration", "time of day"):
                yield is_duration(cell) and not is_day
            else:
                yield not (is_day or column.heading.unit)

    return all(verdicts())


def _ask_for_a_unit(table: Table, column: Column) -> None:
    """Ask about words in brackets that are no unit, as in "Lag (working days)"."""
    name, heading = table.field_of(column), column.heading
    field = table.schema.by_name.get(name)
    kind = "duration" if column in table.times else field and field.kind
    is_clear = set(heading.aside.split()) <= set(_PLAIN_WORDS.split())
    if kind == "duration":
        is_clear |= is_per_piece(column.text) or is_setup(column.text)
    elif heading.scale != 1 or (kind == "number" and heading.unit):
        is_clear = False
    if is_clear or kind not in (*TIMES, "number") or column.told or not table.has_cells(column):
        return
    name = "machine_time" if column in table.times else name
    units = _UNITS if kind == "duration" else {}
    choices = {f"{name} ({unit})": meaning for unit, meaning in units.items()}
    plain = "its numbers are in the unit of the other times" if kind in TIMES else "it is plain"
    choices |= {name: plain} if column in table.times else {IGNORE: HARMLESS[IGNORE], name: plain}
    table.ask_of_column(column, "its heading names a unit that is not known", choices)
