"""The words for how far an order or a step has come, and the rows that they leave out."""

import re
from collections import defaultdict
from collections.abc import Mapping

from fjsp.domain.names import listed
from fjsp.io.errors import DoubtError, quoted
from fjsp.io.options import IGNORE
from fjsp.io.tables import schema
from fjsp.io.tables.cells import read_name
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.sheet import Cell, Row, Struck
from fjsp.io.tables.shop.closed import Closed, moving_materials, timed_rows
from fjsp.io.tables.table import Column, Table
from fjsp.io.text.spelling import Spellings

# Where a cell has several, as SAP's "REL CNF", the first of these counts.
_WORDS = {
    "cancelled": "cancelled, canceled, cancel, deleted, void, dlfl, storniert, 取消, 已取消, 作废",
    "done": "done, finished, complete, completed, closed, cnf, teco, dlv, fertig, erledigt, 完成,"
    "已完成, 完工, shipped, delivered, invoiced, built, 已完工, 已结案",
    "running": "running, started, in progress, in process, in work, wip, ongoing, pcnf,"
    "lauft, in arbeit, 进行中, 加工中",
    "interrupted": "interrupted, unterbrochen, 中断",
    "carried over": "carried over",
    "open": "open, planned, firm planned, scheduled, released, rel, crtd, created, not started,"
    "waiting, queued, pending, ready, new, to do, offen, 未开始, 待加工, 已下达",
}
_STATUSES = {
    w.replace(" ", ""): status for status, words in _WORDS.items() for w in words.split(",")
}
_SAP_CODES = {"dlfl", "cnf", "teco", "dlv", "pcnf", "rel", "crtd"}
# These say only that papers were printed, costs worked out, or materials checked and issued.
_SAP_REMARKS = {"prt", "prc", "setc", "macm", "manc", "gmps", "nmat", "ntup"}
_HINTS = {
    "open": r"confirm|active|approv|draft|firm|releas",
    "cancelled": r"hold|block|stop|suspend|reject|gesperrt",
    "running": r"progress|part|start",
    "done": r"complet|finish|clos|ship|deliver",
}
_WITHDRAWN = re.compile(
    r"\b(cancell?ed|on hold|do not (make|run|start)|storniert)\b", re.IGNORECASE
)
_CHOICES = {
    "done": "it is finished",
    "cancelled": "it is not to be planned",
    "running": "it has begun",
    "open": "all of it is still to do",
}


def read_status(cell: Cell) -> str:
    """Return "cancelled", "done", "running", "interrupted", "carried over" or "open", or ask."""
    heading = parse_heading(text := read_name(cell))
    if not heading.aside and (status := _STATUSES.get(heading.whole)):
        return status
    codes = set(text.casefold().split()) - _SAP_REMARKS if text.isupper() else set()
    if codes and codes <= _SAP_CODES:
        return next(status for status in _WORDS if status in map(_STATUSES.get, codes))
    hinted = [status for status, words in _HINTS.items() if re.search(words, heading.words)]
    suggestion = hinted[0] if len(hinted) == 1 else None
    if re.match("not |un|in(?! )|to ", heading.words):
        suggestion = None if re.search("activ|approv|releas", heading.words) else "open"
    doubt = f"{quoted(cell)} is not a status that is known"
    raise DoubtError(doubt, "values", _CHOICES, suggestion=suggestion)


def drop_closed(main: Table, sides: Mapping[str, Table], is_routing: bool, in_turn: bool) -> Closed:
    """Leave out the finished or cancelled orders wherever they have rows, and return them."""
    column, orders = main.fields.get("status"), sides.get("orders")
    is_of_orders = column is not None and (in_turn or "order" in column.heading.whole)
    tables = [sides.get(name) for name in ("progress", "pins", schema.ROUTES.name)]
    tables += [main, orders] * (not is_routing)
    names, products, progress = set[str](), dict[str, str](), sides.get("progress")
    reports = timed_rows(progress)
    for table in filter(None, [orders, main, sides.get("machines"), progress]):
        _ask_about_withdrawn_rows(table)
    for table in filter(None, [orders, main if is_of_orders else None]):
        own, finished = _closed_orders(table, progress)
        names, products = names | own, products | finished
        closed = Spellings(own)
        for other in filter(None, tables):
            other.drop_rows(row for row, job in other.filled_down("job") if closed.find(str(job)))
    if column and (is_of_orders or not _settle_steps(main, column)):
        main.ignored.append(main.fields.pop("status"))
    if in_stock := moving_materials(products, main, sides):
        (orders or main).sheet.place.note(
            f"took the stock to be counted after the work on {listed(in_stock)}"
        )
    return Closed(Spellings(names), Spellings(in_stock), reports)


def _ask_about_withdrawn_rows(table: Table) -> None:
    """Ask about a name that is struck through, or whose remarks say that it is cancelled."""
    name = next(name for name in ("job", "product", "machine") if name in table.fields)
    names = table.columns(name, "machine")
    struck = [column for column in names if Struck in map(type, table.cells(column))]
    for row in table.rows if struck or table.labels else ():
        texts = (str(column.of(row)) for column in table.labels)
        remark = next(filter(_WITHDRAWN.search, texts), None)
        own = (column for column in struck if isinstance(column.of(row), Struck))
        if (column := next(own, table.fields[name] if remark else None)) is None:
            continue
        if (cell := str(column.of(row))) and not table.answer(table.field_of(column), cell):
            sign = f"has the remark {quoted(remark)}" if remark else "is struck through"
            doubt = f"{quoted(cell)} {sign}; if only this row is withdrawn, delete it"
            choices = {IGNORE: "all of its rows are to be left out", cell: "it counts"}
            table.ask_of_value(row, column, doubt, choices, as_written=cell)
    table.problems.raise_any()


def _closed_orders(table: Table, progress: Table | None) -> tuple[set[str], dict[str, str]]:
    """Return their names, and the product of each that is finished.

    Ask about an order that is under way, and has no rows of progress.
    """
    if (column := table.fields.get("status")) is None:
        return set(), {}
    reported = Spellings(str(job) for _, job in (progress.filled_down("job") if progress else ()))
    closed, products = list[tuple[Row, Cell]](), dict[str, str]()
    for row, job in table.filled_down("job"):
        status = table.read(row, column, read_status)
        if status == "done":
            product = table.cell(row, "product") or job
            products.setdefault(str(job or product), str(product))
        if status in ("done", "cancelled"):
            closed.append((row, job))
        elif status in ("running", "interrupted") and not reported.find(str(job)):
            _ask_how_far(table, row, column, job or table.cell(row, "product"))
    table.problems.raise_any()
    if rows := listed([row.number for row, _ in closed]):
        table.sheet.place.note(f"left out the finished or cancelled orders in row {rows}")
    names = {str(job) for _, job in closed}
    if table.schema.name == "orders":
        table.drop_rows(row for row, _ in closed)
        names -= {str(table.cell(row, "job")) for row in table.rows}
    return names, {name: each for name, each in products.items() if name in names}


def _settle_steps(table: Table, column: Column) -> bool:
    """Drop the cancelled steps, and say whether any of the rest has begun."""
    statuses = {row.number: table.read(row, column, read_status) for row in table.rows}
    jobs: dict[Cell, list[Row]] = defaultdict(list)
    for row, job in table.filled_down("job"):
        jobs[job].append(row)
    for job, rows in jobs.items() if not table.columns(*schema.ACTUALS) else ():
        steps = {(table.cell(row, "step"), table.cell(row, "operation")) for row in rows}
        if len(steps) > 1 and all(statuses[row.number] == "running" for row in rows):
            _ask_how_far(table, rows[0], column, job)  # It is the status of the whole order.
    table.problems.raise_any()
    if cancelled := [row for row in table.rows if statuses[row.number] == "cancelled"]:
        numbers = listed([row.number for row in cancelled])
        table.sheet.place.note(f"left out the cancelled steps in row {numbers}")
        table.drop_rows(cancelled)
    return not set(statuses.values()) <= {None, "open", "cancelled"}


def _ask_how_far(table: Table, row: Row, column: Column, job: Cell) -> None:
    doubt = f'{quoted(job)} has begun, but no row of a sheet "progress" says how far'
    choices = {IGNORE: "such orders are to be left out", "open": "they are to be planned in full"}
    table.ask_of_value(row, column, doubt, choices)
