"""Giving a shop that has been read its progress and its pins."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import dropwhile
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.interruption import is_part_of, pieces_of
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.state import Pin
from fjsp.domain.time.ticks import as_duration
from fjsp.io.tables import schema
from fjsp.io.tables.cells import Cells, read_name
from fjsp.io.tables.sheet import Cell
from fjsp.io.tables.shop import progress
from fjsp.io.tables.shop.interruptions import TimesFor, with_parts
from fjsp.io.tables.shop.machine_sheets import Groups
from fjsp.io.tables.shop.side_constraints.at_work import AtWork
from fjsp.io.tables.shop.state_rows import Entry, Steps, entries, own_entries
from fjsp.io.tables.table import Table
from fjsp.io.text.spelling import Spellings


def with_state(
    shop: Instance,
    main: Table,
    sides: Mapping[str, Table],
    steps: Steps,
    groups: Groups,
    cells: Cells,
    times_for: TimesFor,
) -> Instance:
    """Return a shop with the state that its sheets and its operations' own columns give."""
    index, tables = (
        shop_index(shop),
        [sides[name] for name in ("progress", "pins") if name in sides],
    )
    reports = [
        *own_entries(main, steps, progress.FIELDS),
        *entries(sides.get("progress"), index, steps),
    ]
    shop, reports = with_parts(shop, reports, cells, times_for)
    crews = AtWork(index := shop_index(shop), sides.get("progress"))
    actuals = (reader := progress.Progress(index, steps, groups, cells, crews)).actuals(reports)
    decisions = [
        *own_entries(main, steps, schema.PINNED),
        *entries(sides.get("pins"), index, steps),
    ]
    pins = _pins(index, decisions, groups, cells)
    main.problems.raise_any()
    for table in tables:
        table.finish()
    changes: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for name, states in {
        "actual": actuals,
        "pin": pins,
        "not_begun": dict.fromkeys(reader.not_begun, True),
        "produces": dict(_lessened_output(index, steps, reader.short)),
    }.items():
        for key, state in states.items():  # type: ignore[attr-defined]
            changes[key.job][key.operation][name] = state
    if not changes:
        return shop
    jobs = [
        job.replace(
            operations=[o.replace(**own[o.name]) if o.name in own else o for o in job.operations]
        )
        if (own := changes.get(job.name))
        else job
        for job in shop.jobs
    ]
    return shop.replace(jobs=jobs)


def _lessened_output(
    shop: ShopIndex, steps: Steps, short: Mapping[OperationKey, float]
) -> Iterator[tuple[OperationKey, dict[str, float]]]:
    """An order lacks what its worst step has lost in all its lots, beyond any extra for scrap."""
    for name in dict.fromkeys(key.job for key in short):
        keys = [OperationKey(name, step.name) for step in shop.jobs[name]]
        planned, lost = defaultdict[int, float](float), defaultdict[int, float](float)
        for draft in steps[name]:
            own, step = OperationKey(name, draft.name), id(draft.origin or draft)
            for key in (each for each in keys if each == own or is_part_of(each, own)):
                planned[step] += (pieces := pieces_of(shop, key) or 1)
                lost[step] += pieces * (1 - short.get(key, 1))
        quantity = shop.jobs[name].quantity or 1
        lacking = max(lost[step] - max(0, planned[step] - quantity) for step in planned)
        share = 1 - max(0, lacking) / quantity
        for key in dropwhile(lambda each: each not in short, keys):
            if made := shop.operations[key].produces:
                yield key, {n: as_duration(share * size) for n, size in made.items() if share}


def _pins(
    shop: ShopIndex, rows: Iterable[Entry], groups: Groups, cells: Cells
) -> dict[OperationKey, Pin]:
    """Read the pins. A row without a step pins the start of its job's first one."""
    pins: dict[OperationKey, Pin] = {}
    for entry in rows:
        (table, row, (key, *others)), fields = entry, {}
        if others and entry.names_a_step:
            table.problems.add(table.at(row), f"the step has several operations; {entry.which_one}")
        if column := table.fields.get("pinned_machine"):
            fields["machine"] = table.read(row, column, partial(_machine, shop, key, groups))
        if column := table.fields.get("pinned_start"):
            moment = table.read(row, column, partial(cells.moment, column=column))
            with table.at(row, column).blamed():
                fields["start"] = None if moment is None else shop.time(moment)  # type: ignore[assignment]
        if key in pins:
            table.problems.add(table.at(row), f"{key} is pinned twice; keep one row")
        elif any(value is not None for value in fields.values()):
            pins[key] = Pin.model_validate(fields)
        elif not table.problems:
            able = ", ".join(shop.operations[key].durations)
            table.problems.add(table.at(row), f"a pin needs a start or one machine, of {able}")
    return pins


def _machine(shop: ShopIndex, key: OperationKey, groups: Groups, cell: Cell) -> str | None:
    """Return the machine that a cell names. Naming all that can do a step pins none."""
    able, name = shop.operations[key].durations, read_name(cell)
    name = Spellings([*shop.machines, *groups]).find(name) or name
    named = [machine for machine in groups.get(name, [name]) if machine in able]
    if len(named) == 1:
        return named[0]
    if len(named) < len(able):
        raise FjspError(f'{key} cannot be pinned to "{name}"; choose from {", ".join(able)}')
    return None
