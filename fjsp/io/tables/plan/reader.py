"""Reading a schedule from a table, whichever tool wrote it."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import partial

from fjsp.domain.analysis.differences import without_history
from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import JOB_LABELS
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import from_ticks, to_ticks
from fjsp.io.errors import quoted
from fjsp.io.options import Options
from fjsp.io.origins import mention_offset, offset_given
from fjsp.io.tables import migrations
from fjsp.io.tables.binding import (
    NO_OPTIONS,
    find_header,
    lack_of_columns,
    likeliest_header,
    table_at,
)
from fjsp.io.tables.cells import Cells, read_time_of_day
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.labels import is_label
from fjsp.io.tables.plan import supply
from fjsp.io.tables.plan.crews import Crews
from fjsp.io.tables.plan.names import read_names
from fjsp.io.tables.plan.work_lists import LIMIT_HEADINGS, RESOURCE, refuse_edits
from fjsp.io.tables.schema import PLAN
from fjsp.io.tables.sheet import Cell, Row, Sheet
from fjsp.io.tables.shop.sheet_roles import chosen_sheet, several_sheets
from fjsp.io.tables.table import Table
from fjsp.io.text.dates import Dates, is_date

_READINGS = Dates("dmy", ()), Dates("mdy", ())
_OUR_LABELS = (
    *JOB_LABELS,
    *LIMIT_HEADINGS,
    "units",
    "changeover",
    "takes",
    "of which setup",
    "state",
    migrations.STAMP,
)
_DAY_0 = datetime(1899, 12, 30)  # Spreadsheets count from it.
_DAYS_AHEAD = 1_000
_SAMPLED_ROWS = 50
_DOTTED_TIME = re.compile(r"([01]?[0-9]|2[0-3])\.[0-5][0-9]")


def read(sheets: Sequence[Sheet], shop: Instance, options: Options) -> Schedule:
    """Read a schedule. A name that the shop lacks is kept, for the checker to report."""
    table = _find_table(sheets, options)
    reader = _Lines(table, shop, options)
    lines = [reader.line(*named) for named in read_names(table, shop)]
    table.finish()
    # The shop holds all the rules, so no further column can change the verdict on a schedule.
    migrations.require_known_stamps(table.sheet)
    others = (c for c in table.others if c.label not in _OUR_LABELS and not is_label(c.label))
    if names := [quoted(column.name) for column in others if table.has_cells(column)]:
        table.sheet.place.note(
            f"ignored the column{'s' * (len(names) > 1)} {', '.join(names[:20])}"
        )
    if options.sheet is None:
        refuse_edits(table, sheets, shop_index(shop).unlimited)
    kept = list(filter(None, lines))
    schedule = Schedule(
        instance=shop, operations=without_history(shop_index(shop), kept) if reader.offset else kept
    )
    if "start_date" not in table.fields and _are_day_counts(schedule):
        raise table.at(table.header, "start").error(
            "these look like dates that have lost their format; format them as dates, or if they "
            'are times, add a column "start date"'
        )
    return schedule


def is_plan(sheets: Sequence[Sheet]) -> bool:
    """Say whether some sheets hold a schedule, its jobs' figures and its work lists, and no more.

    Sheets of progress or of pins have nearly the same columns, but a status or no end. Any other
    column may be somebody's remarks, unless a stamp or a seal shows that we wrote it.
    """
    ours = {*_OUR_LABELS, RESOURCE, "resources", "held until", "own turns"}

    def has_lines(sheet: Sheet) -> bool:
        if (number := find_header(sheet, PLAN, NO_OPTIONS)) is None:
            return False
        table = table_at(sheet, number, PLAN)
        labels = {
            c.label for c in [*table.others, *table.columns("resources")] if table.has_cells(c)
        }
        has_ends = not {"end", "end_date", "held until"}.isdisjoint([*table.fields, *labels])
        return has_ends and labels <= ours | migrations.own_headings(sheet)

    filled = [sheet for sheet in sheets if sheet.rows]
    others = [sheet for sheet in filled[1:] if sheet.place.sheet != "jobs"]
    others = [s for s in others if s.rows[0].cells != supply.HEADERS.get(s.place.sheet or "")]
    return all(map(has_lines, [*filled[:1], *others]))


def _are_day_counts(schedule: Schedule) -> bool:
    """Say whether every start is the number that a spreadsheet stores for a day of the plan."""
    if (start := schedule.instance.start) is None or not schedule.operations:
        return False
    today = (start.replace(tzinfo=None) - _DAY_0).days
    return today > _DAYS_AHEAD and all(
        -1 <= line.start - today <= _DAYS_AHEAD for line in schedule.operations
    )


def _find_table(sheets: Sequence[Sheet], options: Options) -> Table:
    if options.sheet is not None and sheets[0].place.sheet is not None:
        sheets = [chosen_sheet(sheets, options.sheet)]
    titled = [s for s in sheets if parse_heading(s.place.sheet or "").whole == "schedule"]
    # In our own workbooks, a machine's work list may have nearly the same title.
    sheets = [sheet for sheet in titled if sheet.place.sheet == "schedule"] or titled or sheets
    found = [(s, i) for s in sheets if (i := find_header(s, PLAN, NO_OPTIONS)) is not None]
    if not found:
        if not sheets[0].rows:
            raise sheets[0].place.error("it is empty")
        table = table_at(sheets[0], likeliest_header(sheets[0], PLAN, options), PLAN)
        raise table.at(table.header).error(lack_of_columns(table))
    if len(found) > 1:
        raise several_sheets([sheet for sheet, _ in found], "a schedule")
    return table_at(*found[0], PLAN)


class _Lines:
    """Turns the rows of a table into the lines of a schedule."""

    def __init__(self, table: Table, shop: Instance, options: Options) -> None:
        self.table, self.shop = table, shop
        self.crews = Crews(table, shop_index(shop))
        self.cells = Cells([table], options)
        self.cells.unit = shop.time_unit or options.time_unit
        self.cells.has_clock = shop.start is not None
        self.dotted = {edge for edge in ("start", "end") if self._has_dotted_times(edge)}
        own = self._own_offset()
        mention_offset(table.sheet.place, shop, own or 0)
        with table.sheet.place.blamed():
            self.offset = offset_given(shop, options) if own is None else own

    def line(self, row: Row, job: str, operation: str, machine: str) -> ScheduledOperation | None:
        """Read a row's times, or record what is wrong with them."""
        table = self.table
        start = self._time(row, "start", required=True)
        held = self.crews.of(row, OperationKey(job, operation), machine)
        end = self._time(row, "end", required="duration" not in table.fields)
        if start is None:
            return None
        if (
            end is None
            and (end := self._implied_end(row, (job, operation), machine, start, held)) is None
        ):
            return None
        with table.at(row).blamed():
            return ScheduledOperation(
                job=job, operation=operation, machine=machine, start=start, end=end, resources=held
            )

    def _time(self, row: Row, edge: str, required: bool) -> float | None:
        """Read a start or an end from its number, its date, or its date and its time of day."""
        table = self.table
        columns = [table.fields[n] for n in (edge, f"{edge}_date") if n in table.fields]
        given = [column for column in columns if column.of(row) != ""]
        if not given:
            return (
                table.read(row, columns[0], self.cells.number, required=required)
                if columns
                else None
            )
        first, *second = given
        if second and (edge in self.dotted or _is_time_of_day(first.of(row))):
            return table.read(row, first, partial(self._on_day, second[0].of(row)))
        value = table.read(row, first, lambda cell: self._as_time(self.cells.moment(cell, first)))
        if second and value is not None and self.shop.start is not None:
            table.read(row, second[0], partial(self._require_same, value))
        return value

    def _own_offset(self) -> int | None:
        """Return when the table's time 0 is, if most of its first rows' numbers and dates agree."""
        times, days = self.table.fields.get("start"), self.table.fields.get("start_date")
        if times is None or days is None or self.shop.start is None or self.dotted:
            return None
        rows, offsets = self.table.rows[:_SAMPLED_ROWS], Counter[int]()
        for row in rows:
            with suppress(FjspError):
                date = self.shop.time_of(self.cells.date(days.of(row)))
                offsets[to_ticks(date) - to_ticks(self.cells.number(times.of(row)))] += 1
        offset, count = max(offsets.items(), key=lambda item: item[1], default=(0, 0))
        gap = self.shop.date_of(from_ticks(offset)) - self.shop.start
        return offset if count > max(1, len(rows) / 2) and abs(gap) >= timedelta(minutes=1) else 0

    def _has_dotted_times(self, edge: str) -> bool:
        """Say whether 14.30 is a time of day: its column is all such, beside dates with no time."""
        times, days = self.table.fields.get(edge), self.table.fields.get(f"{edge}_date")
        if times is None or days is None or self.shop.start is None:
            return False
        with suppress(FjspError):
            return all(
                isinstance(cell, str) and _DOTTED_TIME.fullmatch(cell)
                for cell in self.table.cells(times)
            ) and all(self._is_bare_day(cell) for cell in self.table.cells(days))
        return False

    def _is_bare_day(self, cell: Cell) -> bool:
        return self.cells.date(cell).time() == time(0) and not (
            isinstance(cell, str) and ":" in cell
        )

    def _as_time(self, moment: float | datetime) -> float:
        if isinstance(moment, datetime):
            return self.shop.time_of(moment)
        return from_ticks(to_ticks(moment) + self.offset) if self.offset else moment

    def _on_day(self, day: Cell, cell: Cell) -> float:
        return self.shop.time_of(datetime.combine(self.cells.date(day), read_time_of_day(cell)))

    def _require_same(self, value: float, cell: Cell) -> None:
        """Notice that a planner changed one of a time's two forms. Seconds may be cut off."""
        expected = self.shop.date_of(value)
        if cell == expected.replace(tzinfo=None):
            return
        stated = []
        for dates in _READINGS:  # The number settles what the date alone would leave open.
            with suppress(FjspError):
                stated.append(dates.read(str(cell)))
        if not stated and is_date(str(cell)):  # It may be an edit, so it cannot be passed over.
            stated.append(self.cells.date(cell))
        # Within a zone, Python subtracts on the wall clock, so a repeated hour fits both ways.
        gaps = [abs(self.shop.date_of(self.shop.time_of(each)) - expected) for each in stated]
        if gaps and min(gaps) >= timedelta(minutes=1):
            raise FjspError(
                f'"{cell}" disagrees with the time beside it, {value}, which is '
                f"{expected:%Y-%m-%d %H:%M}; change both, or empty one"
            )

    def _implied_end(
        self, row: Row, key: tuple[str, str], machine: str, start: float, held: list[str]
    ) -> float | None:
        """Work out an end from the row's duration, or else from the shop's."""
        table = self.table
        if column := table.fields.get("duration"):
            read = partial(self.cells.duration, column=column)
            length = table.read(row, column, read, required=True)
            return None if length is None else from_ticks(to_ticks(start) + to_ticks(length))
        try:
            alone = Schedule.from_starts(self.shop, {key: (machine, start)}).operations[0].end
        except FjspError:
            return start  # The checker says what is wrong with its names.
        return self.crews.end_with(held, OperationKey(*key), machine, start) or alone


def _is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and ":" in cell and not is_date(cell))
