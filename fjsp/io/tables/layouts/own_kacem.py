"""Kacem tables as we write them, in which every cell means what it says."""

from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import require_within
from fjsp.domain.time.ticks import show_time
from fjsp.io.file_limits import MAX_CELLS
from fjsp.io.options import Options, how_to_name, how_to_set
from fjsp.io.tables.layouts.layout import Layout, Slot
from fjsp.io.tables.migrations import KACEM_LEGEND, kacem_machines
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import is_machine_label
from fjsp.io.tables.sheet import Sheet
from fjsp.io.tables.sheets.delimited import write_csv
from fjsp.io.tables.table import Column, Table


def write(shop: Instance) -> str:
    """Write a shop as a table with tabs."""
    machines = [machine.name for machine in shop.machines]
    require_within(len(machines) * len(shop.operations), MAX_CELLS, "cells")
    rows = (
        [*key, *(show_time(step.durations[m]) if m in step.durations else "X" for m in machines)]
        for key, step in shop.operations.items()
    )
    grid = [["Job", "Operation", *machines], *rows]
    has_zero = any(0 in step.durations.values() for step in shop.operations.values())
    if has_zero or not all(map(is_machine_label, machines)):
        grid.append([KACEM_LEGEND])
    return write_csv(grid, separator="\t")


def as_written(sheet: Sheet, options: Options) -> Layout | None:
    """Return a table that a release could have written, unless the user says otherwise."""
    is_told = options.columns or any(key[0] == "columns" for key in options.answers)
    if is_told or options.layout not in (None, "wide") or not (found := kacem_machines(sheet)):
        return None
    header, rows = sheet.rows[0], [row for row in sheet.rows[1:] if row.cells != [KACEM_LEGEND]]
    # The columns get no headings, so that a name such as "Oven (h)" cannot give a unit.
    slots = [Slot(str(header.cells[n]), Column(n, "")) for n in found]
    fields = {"job": Column(0, "Job"), "operation": Column(1, "Operation")}
    names = [slot.machine for slot in slots]
    has_legend = len(rows) < len(sheet.rows) - 1
    if not (has_legend or options.layout or all(map(is_machine_label, names))):
        odd = next(name for name in names if not is_machine_label(name))
        sheet.place.note(
            "took every column for a machine, as `write` means it; if one is none, use "
            f"{how_to_name(ignore=str(odd))}, and if machines and times take turns, "
            f"{how_to_set('layout', 'pairs')}"
        )
    table = Table(sheet, LAYOUT, options, header, rows, fields, times=[s.time for s in slots])
    return Layout("wide", table, slots)
