"""Finding a table's header in a sheet, and binding its columns to the fields of a schema."""

from collections.abc import Callable
from itertools import product

from fjsp.io.errors import quoted
from fjsp.io.options import ALL, IGNORE, LABEL, Options
from fjsp.io.tables.fields import Field, Schema
from fjsp.io.tables.headings import UNIT_OF
from fjsp.io.tables.schema import SHEETS
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import loosely

MOST_TITLE_ROWS = 100
NO_OPTIONS = Options()
_FIELD_NAMES = {name for schema in SHEETS.values() for name in schema.by_name}


def column_of(number: int, label: str, schema: Schema, options: Options) -> Column:
    """Return a column with what the user has said of it: by an option, or for this table."""
    column = Column(number, label)
    if not (options.columns or options.answers):
        return column
    # A row of units adds them to the heading that messages give.
    names = [loosely(column.name), loosely(label.rpartition(" (")[0] or column.name)]
    tables = schema.name, ALL
    given = [
        *(
            a
            for a, each in options.columns.items()
            if not set(map(loosely, each)).isdisjoint(names)
        ),
        *filter(None, (options.answers.get(("columns", *key)) for key in product(tables, names))),
    ]
    whole = SHEETS.get(schema.name, schema)
    for answer in given:
        is_foreign = answer in _FIELD_NAMES and answer not in whole.by_name
        if answer in (IGNORE, LABEL):
            return column._replace(told=answer)
        if (told := whole.field_called(answer)) and not (
            is_foreign and told not in ("resource", "resources")
        ):
            return column._replace(told=told, alias=answer * ("(" in answer))
    return column


def meanings(row: Row, schema: Schema, options: Options = NO_OPTIONS) -> set[str]:
    """Return the fields that a row would name if it were the header."""
    texts = ((n, cell) for n, cell in enumerate(row.cells[:1000]) if isinstance(cell, str) and cell)
    columns = (column_of(number, text, schema, options) for number, text in texts)
    found = {column.told or schema.field_for(column.label) for column in columns}
    return found & schema.by_name.keys()


def find_header(
    sheet: Sheet, schema: Schema, options: Options, fits: Callable[[set[str]], bool] | None = None
) -> int | None:
    """Return the index of the first row whose headings fit, by default as the schema needs."""
    for index, row in enumerate(sheet.rows[:MOST_TITLE_ROWS]):
        found = meanings(row, schema, options)
        if fits(found) if fits else found and not any(schema.lacks(found)):
            return index
    return None


def likeliest_header(sheet: Sheet, schema: Schema, options: Options) -> int:
    """Return the index of the row that is most like a header, in a sheet that has rows."""
    top = sheet.rows[:MOST_TITLE_ROWS]
    rates = [(len(meanings(row, schema, options)), len(set(row.cells) - {""}) > 2) for row in top]
    return rates.index(max(rates))


def table_at(sheet: Sheet, index: int, schema: Schema, options: Options = NO_OPTIONS) -> Table:
    """Return the table whose header is a sheet's nth row. Repeats of the header are left out."""
    header, rows = sheet.rows[index], sheet.rows[index + 1 :]
    if sum(cell != "" for cell in header.cells) > 1:  # In a plain list, a repeat is a name.
        rows = [row for row in rows if row.cells != header.cells]
    width = max(len(row.cells) for row in [header, *([] if sheet.separator else rows)])
    labels = [str(cell) for cell in header.cells] + [""] * (width - len(header.cells))
    if rows and _is_units_row(rows[0]):
        for number, unit in enumerate(rows.pop(0).cells[:width]):
            labels[number] += f" ({str(unit).strip('()[]')})" if str(unit).strip("-") else ""
    table = Table(sheet, schema, options, header, rows)
    for number, label in enumerate(labels):
        column = column_of(number, label, schema, options)
        {IGNORE: table.ignored, LABEL: table.labels}.get(column.told, table.others).append(column)
    bind(table, schema)
    return table


def bind(table: Table, schema: Schema) -> None:
    """Give each field of a schema the best of the table's other columns."""
    candidates: dict[str, list[Column]] = {}
    for column in table.others:
        for name in [column.told] if column.told else schema.fields_for(column.label):
            candidates.setdefault(name, []).append(column)
    for field in schema.fields:
        columns = [column for column in candidates.get(field.name, ()) if column in table.others]
        if columns and (field.repeats or field.name not in table.fields):
            for column in columns if field.repeats else [_best(table, field, columns)]:
                table.take(field.name, column)
            table.put_answers(field.name, table.columns(field.name))


def lack_of_columns(table: Table) -> str:
    """Say which headings a table lacks, and which it has."""
    names = table.schema.lacks(table.fields)
    missing = " or ".join(f'"{table.schema.by_name[name].heading}"' for name in names)
    headings = ", ".join(quoted(cell) for cell in table.header.cells[:12] if cell != "")
    return f"no column is headed {missing}; the headings are {headings}"


def _best(table: Table, field: Field, columns: list[Column]) -> Column:
    """Return the column that fits a field best. The others are left, and so are asked about."""
    if len(columns) == 1:
        return columns[0]
    best = min(columns, key=lambda c: (not c.told, not table.has_cells(c), field.rank(c.text) or 0))
    for twin in (c for c in columns if c != best and loosely(c.label) == loosely(best.label)):
        if any(twin.of(row) not in ("", best.of(row)) for row in table.rows):
            raise table.at(table.header).error(
                f'the columns "{best.label}" and "{twin.label}" could both be the {field.name}; '
                "rename or remove one"
            )
        table.others.remove(twin)
        table.ignored.append(twin)
    return best


def _is_units_row(row: Row) -> bool:
    """Say whether a row holds nothing but units, such as "min" or "[kg]", or dashes."""
    words = [str(cell) for cell in row.cells if str(cell).strip("-")]
    bracketed = all(word[0] + word[-1] in ("()", "[]") for word in words)
    is_ruler = not words and sum(cell != "" for cell in row.cells) > 1
    return is_ruler or (row.cells[0] == "" and (bracketed or set(words) <= UNIT_OF.keys()))
