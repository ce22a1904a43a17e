"""Reading the `table` format: one table of operations, and in a workbook the sheets beside it."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from fjsp.domain.index.families import expecting_unused
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import unknown
from fjsp.io.errors import Place
from fjsp.io.options import IGNORE, Options
from fjsp.io.several import choose
from fjsp.io.tables.answers import read_or_ask
from fjsp.io.tables.binding import MOST_TITLE_ROWS, bind
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.layouts.job_parts import join_lines
from fjsp.io.tables.layouts.layout import Layout, Role, roles_in
from fjsp.io.tables.layouts.turned import Turned
from fjsp.io.tables.migrations import require_known_stamps
from fjsp.io.tables.schema import LAYOUT, OPERATIONS, SHEETS
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.shop import machine_sheets, sheet_roles
from fjsp.io.tables.shop.assembler import Assembler
from fjsp.io.tables.shop.closed import Closed
from fjsp.io.tables.shop.state_rows import Steps
from fjsp.io.tables.shop.surprises import mention_surprises
from fjsp.io.tables.table import Table
from fjsp.io.tables.unknown import HARMLESS, keep_included
from fjsp.io.text.spelling import Spellings

_AT_HAND = {"lead_time": 0}
_FURTHER = OPERATIONS.without(*LAYOUT.by_name, "machine_time")


class Reading(NamedTuple):
    """A shop, and how it was read.

    Attributes:
        shop: The shop.
        layout: Its table of operations.
        sheets: All that its file has.
        tables: Those beside the operations.
        steps: Each job's operations, with their rows.
        cells: How its cells are read.
        closed: The orders that it leaves out.
    """

    shop: Instance
    layout: Layout
    sheets: Sequence[Sheet]
    tables: list[Table]
    steps: Steps
    cells: Cells
    closed: Closed

    def roles(self) -> list[Role]:
        """Return what each column was taken for."""
        tables = (table for table in self.tables if table.schema.name != "shop")
        return [*self.layout.roles(), *(role for table in tables for _, role in roles_in(table))]


def read(sheets: Sequence[Sheet], name: str, options: Options) -> Reading:
    """Read a shop from the sheets of a file."""
    require_known_stamps(sheets[0])
    _require_told_columns(sheets, options)
    return read_or_ask(partial(_read, sheets, name), sheets, options)


def _read(sheets: Sequence[Sheet], name: str, options: Options) -> Reading:
    with Place(sheets[0].place.file).blamed():
        kept = sheet_roles.without_ignored(sheets, options)
        layout = sheet_roles.find_operations(kept, options)
        main = layout.table
        main.schema = OPERATIONS
        bind(main, _FURTHER)
        if isinstance(main.sheet, Turned):
            main.sheet.place.note("read it on its side: each column is a job or an operation")
        name = _keep_one_instance(main, options) or name
        keep_included(main)
        join_lines(main)
        rest = [s for s in kept if s.rows and s.place not in sheet_roles.places_of(layout)]
        reader = Assembler(layout, sheet_roles.sort_sheets(rest, layout, options), options)
        shop = _shop(reader, name)
    _ask_about_last_waits(shop, main)
    files = {sheet.place.file for sheet in sheets}
    mention_surprises(shop_index(shop), Place(files.pop() if len(files) == 1 else "the tables"))
    return Reading(
        shop, layout, sheets, reader.side_tables, reader.steps, reader.cells, reader.closed
    )


def _shop(reader: Assembler, name: str) -> Instance:
    fields = {"name": name, **reader.read_settings()}
    fields |= reader.read_jobs_and_machines(fields.pop("urgent"))
    rolled = fields.pop("rolled", None)
    # Their sheet has noted any families that are unused.
    with expecting_unused(machine_sheets.families_in_setups(fields["machines"])):
        # Only with the progress is it known what the shop is short of.
        materials = fields["materials"]
        shop = Instance.model_validate(fields | {"materials": [m | _AT_HAND for m in materials]})
        # The now that rolling on has set holds only until there is newer progress.
        is_rolled = rolled is not None and shop.start and shop.now == shop.time_of(rolled) == 0
        shop = reader.with_state(shop.replace(now=None) if is_rolled else shop)
        shop = shop.replace(now=0) if is_rolled and shop_index(shop).is_as_rolled else shop
        if shop_index(shop).has_history:
            # Only now is it known how much of the downtime before the start counts.
            shop = shop.replace(machines=fields["machines"], resources=fields.get("resources", ()))
        return reader.with_constraints(shop.replace(materials=materials) if materials else shop)


def _require_told_columns(sheets: Sequence[Sheet], options: Options) -> None:
    """Refuse a field that does not exist, and a heading that no sheet has."""
    file = Place(sheets[0].place.file)
    rows = (row for sheet in sheets for row in sheet.rows[:MOST_TITLE_ROWS] if options.columns)
    cells = [str(cell) for row in rows for cell in row.cells]
    known = Spellings(cells)
    for field, headings in options.columns.items():
        if field not in HARMLESS and not any(s.field_called(field) for s in SHEETS.values()):
            fields = dict.fromkeys([*(n for s in SHEETS.values() for n in s.by_name), *HARMLESS])
            raise file.error(f'unknown field "{field}"; a column can be {", ".join(fields)}')
        for heading in (each for each in headings if not re.fullmatch("column [0-9]+", each)):
            # A row of units adds them to the heading that messages give.
            if not (known.find(heading) or known.find(heading.rpartition(" (")[0] or heading)):
                raise file.error(unknown("heading", heading, filter(None, cells)))


def _ask_about_last_waits(shop: Instance, table: Table) -> None:
    """Longest waits that all stand beside last steps may mean the wait before those."""
    if (column := table.fields.get("max_wait")) is None or column.told:
        return
    limited = {key for key, step in shop.operations.items() if step.max_wait is not None}
    followed = {before for key in shop.operations for before in shop.predecessors(key)}
    if limited and followed and limited.isdisjoint(followed):
        table.ask_of_column(
            column,
            "it limits the wait after a step, but is only given for last steps; if it is the wait "
            "before them, move each to the step before",
            {"max_wait": "that is meant", IGNORE: HARMLESS[IGNORE]},
            as_written="max_wait",
        )
        table.problems.raise_any()


def _keep_one_instance(table: Table, options: Options) -> str | None:
    """Of the shops that a column tells apart, keep the rows of one, and return its name."""
    names = [str(table.cell(row, "instance")) for row in table.rows if "instance" in table.fields]
    if len(set(names) - {""}) < 2 and options.instance is None:
        return None
    shops: dict[str, list[Any]] = {}
    current = ""
    for name, row in zip(names, table.rows, strict=False):
        shops.setdefault(current := name or current, []).append(row)
    if not shops:
        raise table.sheet.place.error(
            'no column is headed "instance", so --instance matches nothing'
        )
    name, table.rows = choose(shops, options.instance, table.sheet.place)
    return name
