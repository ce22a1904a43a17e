"""Accounting for a workbook's sheets: each has a schema, holds notes, or is asked about."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fjsp.domain.names import unknown
from fjsp.io.errors import Place, Problems, Question, ReadError, asking, quoted
from fjsp.io.options import IGNORE, Options
from fjsp.io.tables.binding import (
    find_header,
    lack_of_columns,
    likeliest_header,
    meanings,
    table_at,
)
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.labels import is_label
from fjsp.io.tables.layouts import routes
from fjsp.io.tables.layouts.choice import find_layout, has_long_header
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.layouts.turned import upright
from fjsp.io.tables.migrations import kacem_machines
from fjsp.io.tables.need_headings import PEOPLE, SKILLS, TOOLS, speaks_of
from fjsp.io.tables.schema import (
    LAYOUT,
    MACHINES,
    OPERATIONS,
    OPERATORS,
    ORDERS,
    PLAN,
    RESOURCES,
    SHEETS,
    SHOP,
    TOOL_LIST,
    TRAVEL,
    schema_titled,
)
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.table import Column, Table, with_cells
from fjsp.io.tables.unknown import ask_for_missing
from fjsp.io.text.spelling import Spellings, loosely

Sorted = list[tuple[Sheet, Schema]]

ROSTERS = OPERATORS, TOOL_LIST, RESOURCES
_NOTES = re.compile(
    r"notes?|readme|instructions|about|help|legend|cover|remarks|comments|customers|prices|pricelist"
    r"|hinweise|notizen|说明|备注"
)
_OF_SKILLS = ("team", "teams", "training", "capability", "versatility", "skills")


def role_of(sheet: Sheet, options: Options) -> Schema | None:
    """Return a sheet's schema, as the user or its title gives it."""
    return SHEETS.get(_told(sheet, options)) or schema_titled(sheet.place.sheet or "")


def without_ignored(sheets: Sequence[Sheet], options: Options) -> list[Sheet]:
    """Return the sheets that the user has not asked to leave out."""
    ignored = {chosen_sheet(sheets, title).place for title in options.ignore_sheets}
    kept = [
        sheet for sheet in sheets if sheet.place not in ignored and _told(sheet, options) != IGNORE
    ]
    if not kept:
        raise Place(sheets[0].place.file).error("every sheet is left out")
    return kept


def find_operations(sheets: Sequence[Sheet], options: Options) -> Layout:
    """Return the table of operations, which is on one sheet or two."""
    filled = [sheet for sheet in sheets if sheet.rows] or list(sheets)
    title = options.sheet if sheets[0].place.sheet is not None else None
    chosen = None if title is None else chosen_sheet(sheets, title)
    has_long = any(has_long_header(sheet, options) for sheet in ([chosen] if chosen else filled))
    is_plain = has_long or (options.layout is None and kacem_machines(filled[0]))
    if options.layout in (None, "routes") and not is_plain:
        able = (s for s in filled if role_of(s, options) in (None, OPERATIONS, ORDERS, MACHINES))
        found = routes.find([upright(each, options, as_routes=True) for each in able], options)
        found = [each for each in found if chosen is None or chosen.place in places_of(each)]
        if len(found) > 1:
            raise several_sheets([each.table.sheet for each in found], "times for the routes")
        if found:
            return found[0]
    return _on_one_sheet([chosen] if chosen else filled, options)


def places_of(layout: Layout) -> set[Place]:
    """Return the sheets that a table of operations is on."""
    return {sheet.place for sheet in (layout.table.sheet, layout.routes) if sheet}


def sort_sheets(sheets: Sequence[Sheet], layout: Layout, options: Options) -> Sorted:
    """Return each sheet beside the operations with its schema. Ask about any that has none."""
    machines, found, problems = Spellings(layout.named_machines()), Sorted(), Problems()
    titled = [(sheet, role_of(sheet, options)) for sheet in sheets]
    has_machines = any(role is MACHINES for _, role in titled)
    # What the user has said goes first, and then what a title says.
    for sheet, role in sorted(titled, key=lambda each: (not _told(each[0], options), not each[1])):
        taken = {each for _, each in found if each not in ROSTERS} | {OPERATIONS}
        if role is RESOURCES and not (has_machines or _told(sheet, options)):
            found += _by_type(sheet, machines, options)
        elif role and role not in taken:
            found.append((sheet, role))
        elif _NOTES.fullmatch(parse_heading(sheet.place.sheet or "").whole) or (
            options.sheet is not None and _is_another_choice(sheet, layout, options)
        ):
            sheet.place.note("ignored this sheet")
        elif not role and ORDERS not in taken and _holds_orders(sheet, layout, options):
            found.append((sheet, ORDERS))
        else:
            problems.ask(question_about(sheet, role, [*_likely(sheet, machines, taken, options)]))
    problems.raise_any()
    return [(sheet, role) for sheet, role in found if sheet.rows[1:] or role not in ROSTERS]


def question_about(
    sheet: Sheet, twin: Schema | None, likely: Sequence[Schema], cause: str = ""
) -> Question:
    """Return the question of what a sheet holds."""
    first = next((r for r in sheet.rows if len(set(r.cells) - {""}) > 1), sheet.rows[0])
    cells = ", ".join(quoted(cell) for cell in [c for c in first.cells if c != ""][:6])
    text = cause or f"what does this sheet hold? It begins {cells}"
    if twin:
        text = f"another sheet also holds {twin.name}; put them together, or leave one out"
    choices = {each.name: f"it is the table {each.name}" for each in likely[:3]}
    suggestion = next(iter(choices), None)
    choices[IGNORE] = "it does not bear on the plan"
    return Question(sheet.place, text, ("sheets", str(sheet.place.sheet)), choices, suggestion)


def side_table(sheet: Sheet, role: Schema, options: Options) -> Table:
    """Return the table in a sheet of some schema, or ask about the columns that it lacks."""
    index = find_header(sheet, role, options)
    index = likeliest_header(sheet, role, options) if index is None else index
    table = table_at(sheet, index, role, options)
    if any(role.lacks(table.fields)):
        if table.fields or _told(sheet, options):
            ask_for_missing(table)
        question = question_about(sheet, None, [], lack_of_columns(table))
        raise asking([question._replace(place=table.at(table.header))])
    return table


def chosen_sheet(sheets: Sequence[Sheet], name: str) -> Sheet:
    """Return the sheet that the user has named."""
    titles = {str(sheet.place.sheet): sheet for sheet in sheets}
    if (title := Spellings(titles).find(name)) is None:
        raise Place(sheets[0].place.file).error(unknown("sheet", name, titles))
    return titles[title]


def several_sheets(sheets: Sequence[Sheet], what: str) -> ReadError:
    """Return the error for a workbook in which several sheets would do."""
    titles = [str(sheet.place.sheet) for sheet in sheets]
    choices = dict.fromkeys(titles[:5], "that one is meant")
    doubt = f"the sheets {', '.join(map(quoted, titles))} each hold {what}"
    return Place(sheets[0].place.file).ask(doubt, ("sheet",), choices)


def _told(sheet: Sheet, options: Options) -> str:
    """Return what the user has said of a sheet, which may be nothing."""
    return options.answers.get(("sheets", loosely(sheet.place.sheet or "")), "")


def _on_one_sheet(sheets: list[Sheet], options: Options) -> Layout:
    def likelihood(sheet: Sheet) -> tuple[bool, ...]:
        role = role_of(sheet, options)
        is_long = role in (None, ORDERS) and has_long_header(sheet, options)
        is_titled = role is OPERATIONS
        is_told = is_titled and bool(_told(sheet, options))
        return is_told, is_titled, is_long, not role, role is ORDERS

    most = max(map(likelihood, sheets))
    found, errors = [], []
    for sheet in (sheet for sheet in sheets if likelihood(sheet) == most):
        try:
            found.append(find_layout(upright(sheet, options), options))
        except ReadError as error:
            known = max(len(meanings(r, LAYOUT, options)) for r in [*sheet.rows[:20], Row(0, [])])
            errors.append((bool(error.questions), known, len(sheet.rows), error))
    if len(found) > 1:
        raise several_sheets([layout.table.sheet for layout in found], "operations")
    if not found:  # The sheet that is meant is the one that comes nearest, or else the largest.
        raise max(errors, key=lambda each: each[:3])[3]
    return found[0]


def _is_another_choice(sheet: Sheet, layout: Layout, options: Options) -> bool:
    """Say whether a sheet holds operations too, and so is one that the user has chosen against."""
    header = layout.table.header.cells
    return has_long_header(sheet, options) or any(row.cells == header for row in sheet.rows[:20])


def _holds_orders(sheet: Sheet, layout: Layout, options: Options) -> bool:
    """Say whether a sheet's columns show that it has this shop's orders, or its jobs' dates."""
    dates = {"due", "release", "deadline", "weight"}
    index = find_header(sheet, ORDERS, options, lambda f: bool(f & {"quantity", *dates}))
    if index is None or meanings(sheet.rows[index], PLAN) & {"machine", "operation"}:
        return False
    table, main = table_at(sheet, index, ORDERS, options), layout.table
    jobs = Spellings(map(str, main.cells(main.fields["job"])))

    def names_jobs(column: Column | None) -> list[bool]:
        return [bool(jobs.find(str(cell))) for cell in table.cells(column)] if column else []

    if "quantity" in table.fields and any(names_jobs(table.fields.get("product"))):
        return "job" in table.fields or not dates.isdisjoint(table.fields)
    named = names_jobs(table.fields.get("job"))
    return bool(named) and all(named) and not dates.isdisjoint(table.fields)


def _likely(
    sheet: Sheet, machines: Spellings, taken: set[Schema], options: Options
) -> Iterator[Schema]:
    """Yield the schemas that suit a sheet's title or most of its headings, the best first."""
    words, rated = set(parse_heading(sheet.place.sheet or "").words.split()), []
    for role in (each for each in SHEETS.values() if each not in taken and each is not SHOP):
        header = sheet.rows[likeliest_header(sheet, role, options)]
        cells = [cell for cell in header.cells if cell != "" and not is_label(str(cell))]
        known = _bound(header, sheet, role, options)
        across = sum(bool(machines.find(str(cell))) for cell in cells)
        is_matrix = across > 1 and any(machines.find(str(row.cells[0])) for row in sheet.rows[1:])
        share = (len(known) + across * (role is OPERATORS)) / max(1, len(cells))
        fits = share >= 0.7 and not any(role.lacks(known)) and (len(known) > 1 or across)
        is_named = any(word.rstrip("s") == role.name.rstrip("s") for word in words)
        is_named |= role is OPERATORS and not words.isdisjoint(_OF_SKILLS)
        if rate := 2 * (is_matrix and role is TRAVEL) + is_named + (share if fits else 0):
            rated.append((rate + len(role.needed) / 100, role))
    yield from (role for _, role in sorted(rated, key=lambda each: -each[0]))


def _bound(header: Row, sheet: Sheet, role: Schema, options: Options) -> set[str]:
    try:
        return {*table_at(replace(sheet, rows=[header]), 0, role, options).fields}
    except ReadError:
        return set()


def _by_type(sheet: Sheet, machines: Spellings, options: Options) -> Sorted:
    """Part a sheet of "resources" into machines, people and tools, by its names and its types."""
    if (index := find_header(sheet, MACHINES, options)) is None:
        return [(sheet, RESOURCES)]
    table = table_at(sheet, index, RESOURCES, options)
    columns = (c for c in [*table.others, *table.fields.values()] if not speaks_of(SKILLS, c.label))
    names = [c for c in columns if any(machines.find(str(cell)) for cell in table.cells(c))]
    if not names:
        return [(sheet, RESOURCES)]

    def role(row: Row) -> Schema:
        kind = str(table.cell(row, "group"))
        if any(machines.find(str(column.of(row))) for column in names):
            return MACHINES
        is_person = speaks_of(f"{PEOPLE}|human", kind)
        return OPERATORS if is_person else TOOL_LIST if speaks_of(TOOLS, kind) else MACHINES

    parts = {each: [r for r in table.rows if role(r) is each] for each in (MACHINES, *ROSTERS)}
    if len(parts[MACHINES]) == len(table.rows):
        return [(sheet, MACHINES)]
    kinds = {table.fields["group"]: ""}
    parts[MACHINES] = [
        with_cells(row, kinds) if speaks_of("machines?", str(table.cell(row, "group"))) else row
        for row in parts[MACHINES]
    ]
    return [(replace(sheet, rows=[table.header, *rows]), each) for each, rows in parts.items()]
