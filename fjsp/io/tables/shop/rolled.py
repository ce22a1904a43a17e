"""Bringing a planner's own workbook up to a shop that has rolled on."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import product

from fjsp.domain.constraint_types import narrowed
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.ticks import as_time
from fjsp.io.tables import schema
from fjsp.io.tables.cells import is_not_possible
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.grid import Record, cell_of, heading_of
from fjsp.io.tables.migrations import hands_over
from fjsp.io.tables.sheet import Row, Sheet
from fjsp.io.tables.sheets.editor import Editor
from fjsp.io.tables.shop import writer
from fjsp.io.tables.shop.constraint_rows import constraint_record
from fjsp.io.tables.shop.interruptions import is_interrupted
from fjsp.io.tables.shop.member_lists import read_members, spell_members
from fjsp.io.tables.shop.reader import Reading
from fjsp.io.tables.shop.state_rows import entries
from fjsp.io.tables.shop.statuses import read_status
from fjsp.io.tables.table import Column, Table, with_cells
from fjsp.io.text.spelling import Spellings

_STATE = ("status", *schema.ACTUALS, "resources", "estimated")


def rolled_workbook(reading: Reading, data: bytes | None, shop: Instance) -> bytes:
    """Return the workbook of a reading with a new start, its progress, and no finished jobs."""
    roller = _Roller(reading, Editor(reading.sheets, data), shop)
    roller.keep_dates()
    roller.drop_finished()
    roller.narrow_constraints()
    roller.unlink_finished()
    roller.count_stock()
    roller.write_progress()
    roller.write_settings()
    roller.keep_results()
    return roller.editor.save()


class _Roller:
    def __init__(self, reading: Reading, editor: Editor, shop: Instance) -> None:
        self.editor, self._reading, self._shop = editor, reading, shop
        self._old, self._main = reading.shop, reading.layout.table
        self._tables = {table.schema.name: table for table in reversed(reading.tables)}
        self._is_routing = "release" not in self._main.schema.by_name

    def keep_dates(self) -> None:
        """Turn each time that counts from the old start into a date."""
        settings, cells = self._tables.get("shop"), self._reading.cells
        for table in (t for t in (self._main, *self._reading.tables) if t is not settings):
            for field in (f for f in table.schema.fields if f.kind in ("moment", "until")):
                if (column := table.fields.get(field.name)) is None:
                    continue
                for row in (row for row in table.rows if not is_not_possible(column.of(row))):
                    value = table.read(row, column, cells.reader(table, field.name))
                    if field.name == "shop_start":
                        self._put(table, row, column, writer.settings_record(self._shop)["start"])
                    elif value is not None and not isinstance(value, datetime):
                        time = shop_index(self._old).time(value)
                        self._put(table, row, column, cell_of(time, field.kind, self._old))

    def drop_finished(self) -> None:
        """Drop the rows of the jobs that are gone, and what refers to those."""
        old, new, main = shop_index(self._old), shop_index(self._shop), self._main
        names, orders = Spellings(old.jobs), self._tables.get("orders")
        gone = old.jobs.keys() - new.jobs.keys()
        if orders and self._is_routing and "job" not in orders.fields and gone:
            column = self._column(orders, "job", "order")  # Their names came from their places.
            orders.rows = [
                with_cells(r, {column: n}) for r, n in zip(orders.rows, old.jobs, strict=True)
            ]
            for row in orders.rows:
                self._put(orders, row, column, column.of(row))
        tables = (
            self._tables.get(name) for name in ("orders", "progress", "pins", schema.ROUTES.name)
        )
        for table in filter(None, [*tables, *[main] * (not self._is_routing)]):
            rows = table.filled_down("job")
            self._drop(table, (row for row, job in rows if names.find(str(job)) in gone))
        for entry in entries(self._tables.get("pins"), old, self._reading.steps):
            if entry.keys[0] not in new.pins:
                self._drop(entry.table, [entry.row])
        for key, step in new.operations.items() if not self._is_routing else ():
            draft = next(
                each for each in self._reading.steps[key.job] if each.name == key.operation
            )
            # What a step's own columns say of its progress moves to the sheet of progress.
            stale = main.columns(*_STATE, *schema.PINNED * (step.pin is None))
            for row in draft.rows:
                for column in stale:
                    self._put(main, row, column, None)
                if step.after is not None and step.after != old.operations[key].after:
                    siblings = {each.name for each in self._reading.steps[key.job]}
                    self._put(
                        main, row, main.fields["after"], writer.after_cell(step.after, siblings)
                    )

    def unlink_finished(self) -> None:
        """Take the orders that are gone out of what others are after, or are parts of."""
        table, kept = self._tables.get("orders"), Spellings(job.name for job in self._shop.jobs)
        old = Spellings(job.name for job in self._old.jobs)
        for row, column in product(table.rows, table.columns("after", "parent")) if table else ():
            cell = column.of(row)
            names = [str(cell)] if old.find(str(cell)) else read_members(str, cell)
            if table and (left := [name for name in names if kept.find(name)]) != names:
                self._put(table, row, column, spell_members(left) if left else None)

    def count_stock(self) -> None:
        """Write what is on hand and on order at the new start."""
        new, old = shop_index(self._shop).materials, shop_index(self._old).materials
        names = Spellings(old)
        if changed := {n: m.stock for n, m in new.items() if m.stock != old[n].stock}:
            table = self._tables.get(schema.STOCK.name) or self._new_table(schema.STOCK)
            left = dict(changed)
            for row in table.rows:
                if (name := names.find(str(table.cell(row, "material")))) in changed:
                    self._put(
                        table,
                        row,
                        self._column(table, "on_hand", "on hand"),
                        left.pop(name or "", 0),
                    )
            self._append(table, [{"material": name, "on_hand": n} for name, n in left.items()])
        self._update_purchases(names)

    def _update_purchases(self, names: Spellings) -> None:
        """Drop what has arrived, and add what had to be bought."""
        table, new = self._tables.get(schema.PURCHASES.name), self._shop.materials
        due = Counter((each.name, *receipt) for each in new for receipt in each.receipts)
        shift = self._old.time_of(self._shop.date_of(0))
        if table:
            for row, (size, moment) in self._reading.cells.records(table, "quantity", "arrival"):
                time = as_time(shop_index(self._old).time(moment) - shift)
                due[names.find(str(table.cell(row, "material"))) or "", time, size] -= 1
                self._drop(table, [row] * (time <= 0))
        bought = [
            {"material": name, "quantity": size, "arrival": cell_of(time, "moment", self._shop)}
            for name, time, size in due.elements()
        ]
        if bought:
            self._append(table or self._new_table(schema.PURCHASES), bought)

    def narrow_constraints(self) -> None:
        """Take the jobs that are gone out of each constraint, and drop any that is void."""
        if (table := self._tables.get("constraints")) is None:
            return
        new, kept = shop_index(self._shop), {*self._shop.constraints}
        for row, old in zip(table.rows, self._old.constraints, strict=True):
            left = old if old in kept else narrowed(old, new.operations, new.jobs)
            if left not in kept:
                self._drop(table, [row])
            elif left != old:
                record = constraint_record(left)
                for name, cell in constraint_record(old).items():
                    if record.get(name) != cell:
                        self._put(table, row, table.fields[name], record.get(name))

    def write_progress(self) -> None:
        """Fill in each step's row, or add one."""
        records = {
            OperationKey(r["job"], r["operation"]): r for r in writer.progress_records(self._shop)
        }
        if (table := self._tables.get("progress")) is None:
            if not records:
                return
            table = self._new_table(schema.PROGRESS)
        last = max(row.number for row in [table.header, *table.sheet.rows])
        parts = Counter[OperationKey]()
        for entry in list(entries(table, shop_index(self._old), self._reading.steps)):
            key, is_one = entry.keys[0], entry.names_a_step and not entry.keys[1:]
            if is_interrupted(entry):
                parts[key] += 1
                records.pop(OperationKey(key.job, f"{key.operation} part {parts[key]}"), None)
            elif entry.names_a_step and not is_one:
                self._drop(table, [entry.row])  # Each of its operations gets a row.
            else:
                self._write_state(table, entry.row, records.pop(key, {}) if is_one else {})
        step = "step" if "step" in table.fields else "operation"
        for number, (key, record) in enumerate(records.items(), last + 1):
            row = Row(number, [])
            self._put(table, row, self._column(table, "job", "order"), key.job)
            self._put(table, row, self._column(table, step, "step"), key.operation)
            self._write_state(table, row, record)

    def write_settings(self) -> None:
        """Fill in each setting's row, or add one."""
        table = self._tables.get("shop") or self._new_table(schema.SHOP)
        place = table.sheet.place
        rows = {row.number: row for s in self._reading.sheets if s.place == place for row in s.rows}
        last = max(rows, default=0)
        record: Record = {"rolled": None} | writer.settings_record(self._shop)
        if not hands_over(self._main.sheet) and writer.forbids_hand_overs(self._shop):
            record["hand_over"] = "no"
        for name, value in record.items():
            if name in table.fields:
                row = rows[table.at(table.header, name).row or 0]
                label, *cells = (n for n, cell in enumerate(row.cells) if cell != "")
                if name != "name":
                    self.editor.put(place, row.number, next(iter(cells), label + 1), value)
            elif value:
                self.editor.put(place, last := last + 1, 0, schema.SHOP.by_name[name].heading)
                self.editor.put(place, last, 1, value)

    def keep_results(self) -> None:
        """Let no formula that is read follow the new start, or a row that is gone."""
        tables = [t for t in (self._main, *self._reading.tables) if t.schema.name != "shop"]
        self.editor.keep_results(
            (table.sheet.place, row.number, column.number)
            for table in tables
            for column in (*table.fields.values(), *table.times, *table.labels)
            for row in table.rows
            if row.number > 0
        )

    def _write_state(self, table: Table, row: Row, record: Record) -> None:
        status = table.cell(row, "status")
        is_same = status != "" and read_status(status) == record.get("status")
        kept = ("status", "done", "left") if is_same else ()
        for column in table.columns(*(name for name in _STATE if name not in kept)):
            self._put(table, row, column, None)
        for name in (name for name in _STATE if name not in kept and record.get(name) is not None):
            column = self._column(table, name, heading_of(schema.PROGRESS, name, self._shop))
            cell = cell_of(record[name], schema.PROGRESS.by_name[name].kind, self._shop)
            unit, own = self._shop.time_unit, column.heading
            if name == "remaining" and unit and (own.unit, own.scale) != (unit, 1):
                cell = timedelta(seconds=record[name] * SECONDS[unit])
            self._put(table, row, column, cell)

    def _append(self, table: Table, records: Iterable[Record]) -> None:
        last = max(row.number for row in [table.header, *table.sheet.rows])
        for number, record in enumerate(records, last + 1):
            for name, cell in record.items():
                column = self._column(table, name, table.schema.by_name[name].heading)
                self._put(table, Row(number, []), column, cell)

    def _new_table(self, role: Schema) -> Table:
        sheet = Sheet(self._main.sheet.place._replace(sheet=role.name), [])
        self.editor.add_sheet(sheet.place)
        return Table(sheet, role, self._main.options, Row(1, []), [])

    def _column(self, table: Table, name: str, heading: str) -> Column:
        if name not in table.fields:
            number = self.editor.add_column(table.sheet.place, table.header.number, heading)
            table.fields[name] = Column(number, heading)
        return table.fields[name]

    def _put(self, table: Table, row: Row, column: Column, value: object) -> None:
        self.editor.put(table.sheet.place, row.number, column.number, value)

    def _drop(self, table: Table, rows: Iterable[Row]) -> None:
        self.editor.drop_rows(table.sheet.place, {row.number for row in rows})
