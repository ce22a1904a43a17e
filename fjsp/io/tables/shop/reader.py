"""Reading the `table` format: one table of operations, and in a workbook the sheets beside it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fjsp.domain.index.families import expecting_unused
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import unknown
from fjsp.domain.orders.book import OrderBook
from fjsp.io.errors import Place
from fjsp.io.options import Options, how_to_name
from fjsp.io.several import choose
from fjsp.io.tables.headings import IGNORE, ROUTING, SHIFTS
from fjsp.io.tables.layouts.job_parts import settle_jobs
from fjsp.io.tables.layouts.layout import Layout, Role, roles_in
from fjsp.io.tables.layouts.other_routes import require_one_route
from fjsp.io.tables.layouts.turned import Turned
from fjsp.io.tables.planner_headings import ORDERS, PINS, PROGRESS, WORK_CENTRES
from fjsp.io.tables.sheets.sheet import Sheet
from fjsp.io.tables.shop import (
    book,
    machine_sheets,
    piece_columns,
)
from fjsp.io.tables.shop.assembler import Assembler
from fjsp.io.tables.shop.sharing.words import FIELDS as SHARING_FIELDS
from fjsp.io.tables.table import MOST_TITLE_ROWS, Table
from fjsp.io.text.spelling import Spellings

_VOCABULARIES = ROUTING, SHIFTS, ORDERS, WORK_CENTRES, PROGRESS, PINS, piece_columns.WORDS
_FIELDS = dict.fromkeys(
    [
        *(f for words in _VOCABULARIES for f, _ in words.values()),
        *SHARING_FIELDS,
        "resources",
        IGNORE,
    ]
)


class Reading(NamedTuple):
    """A shop, how it was read, and its orders and routings if it has those."""

    shop: Instance
    layout: Layout
    roles: list[Role]
    book: OrderBook | None


def read(sheets: Sequence[Sheet], name: str, options: Options) -> Reading:
    """Read a shop from the sheets of a file."""
    with Place(sheets[0].place.file).blamed():
        return _read(sheets, name, options)


def _read(sheets: Sequence[Sheet], name: str, options: Options) -> Reading:
    _require_told_columns(sheets, options)
    sheets = book.without_ignored(sheets, options)
    layout = book.find_operations(sheets, options)
    main = layout.table
    if isinstance(main.sheet, Turned):
        main.sheet.place.note("read it on its side: each column is a job or an operation")
    name = _keep_one_instance(main, options) or name
    settle_jobs(main, options)
    require_one_route(main)
    rest = [sheet for sheet in sheets if sheet.rows and sheet.place not in book.places_of(layout)]
    own = next(filter(book.holds_settings, rest), None)
    reader = Assembler(layout, [sheet for sheet in rest if sheet is not own], options)
    fields = {"name": name, **reader.read_clock(own)}
    fields |= reader.read_jobs_and_machines(options.urgent or fields.pop("urgent", None))
    fields.pop("urgent", None)
    rolled = fields.pop("rolled", None)
    # Their sheet has noted any families that are unused.
    mentioned = machine_sheets.families_in_setups(fields["machines"])
    with expecting_unused(mentioned):
        shop = Instance.model_validate(fields)
        # The now that rolling on has set holds only until there is newer progress.
        is_rolled = rolled is not None and shop.start and shop.now == shop.time_of(rolled) == 0
        shop = reader.with_state(shop.replace(now=None) if is_rolled else shop)
        shop = shop.replace(now=0) if is_rolled and shop_index(shop).is_as_rolled else shop
        if any(actual.start < 0 for actual in shop_index(shop).reported.values()):
            # Only now is it known how much of the downtime before the start counts.
            shop = shop.replace(machines=fields["machines"], resources=fields.get("resources", ()))
    _require_waits_to_count(shop, layout, options)
    roles = [*layout.roles(), *(role for t in reader.side_tables for _, role in roles_in(t))]
    return Reading(shop, layout, roles, reader.book if reader.is_book_whole else None)


def _require_told_columns(sheets: Sequence[Sheet], options: Options) -> None:
    """Refuse a field that does not exist, and a heading that no sheet has."""
    if not options.columns:
        return
    file = Place(sheets[0].place.file)
    cells = [str(c) for sheet in sheets for row in sheet.rows[:MOST_TITLE_ROWS] for c in row.cells]
    known = Spellings(cells)
    for field, headings in options.columns.items():
        if field not in _FIELDS:
            raise file.error(f'unknown field "{field}"; a column can be {", ".join(_FIELDS)}')
        for heading in headings:
            # A row of units adds them to the heading that messages give.
            if not (known.find(heading) or known.find(heading.rpartition(" (")[0] or heading)):
                raise file.error(unknown("heading", heading, filter(None, cells)))


def _require_waits_to_count(shop: Instance, layout: Layout, options: Options) -> None:
    """Refuse greatest waits that all stand beside last steps: they mean the wait before those."""
    table = layout.table
    if (column := table.fields.get("max_wait")) is None or "max_wait" in options.columns:
        return
    limited = {key for key, step in shop.operations.items() if step.max_wait is not None}
    followed = {before for key in shop.operations for before in shop.predecessors(key)}
    if limited and followed and limited.isdisjoint(followed) and not layout.is_ours:
        raise table.at(table.header, column).error(
            "it limits the wait after a step, but is only given for last steps; move each to the "
            f"step before, or leave it out with {how_to_name(ignore=column.label)}"
        )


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
