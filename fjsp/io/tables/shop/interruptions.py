"""Rows of progress with the status `interrupted`. Each makes an operation of what is done."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from fjsp.domain.errors import FjspError
from fjsp.domain.index.interruption import interrupted, part_name, pieces_of
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.io.tables.cells import Cells
from fjsp.io.tables.shop.progress import share_of
from fjsp.io.tables.shop.state_rows import Entry
from fjsp.io.tables.shop.statuses import read_status

TimesFor = Callable[[OperationKey, float], Mapping[str, float] | None]


def is_interrupted(entry: Entry) -> bool:
    """Say whether a row has that status."""
    with suppress(FjspError):
        return read_status(entry.table.cell(entry.row, "status")) == "interrupted"
    return False


def with_parts(
    shop: Instance, entries: Sequence[Entry], cells: Cells, times_for: TimesFor
) -> tuple[Instance, list[Entry]]:
    """Return the shop with the finished parts, and the rows as they apply to it."""
    found = []
    for entry in entries:
        if not is_interrupted(entry):
            found.append(entry)
        elif (share := _share_done(shop, entry, cells)) is not None:
            index, [key] = shop_index(shop), entry.keys
            part = OperationKey(key.job, part_name(index.jobs[key.job], key.operation))
            left = (pieces_of(index, key) or 1) * (1 - share)
            with entry.table.at(entry.row).blamed():
                job = interrupted(index, key, share, times_for(key, left))
                shop = shop.replace_job(key.job, operations=job.operations, routes=job.routes)
            found.append(entry._replace(keys=[part]))
    return shop, found


def _share_done(shop: Instance, entry: Entry, cells: Cells) -> float | None:
    table, row, keys = entry
    column = next((c for c in table.columns("done", "left") if c.of(row) != ""), None)
    if keys[1:] or column is None:
        fault = entry.which_one if keys[1:] else "give the quantity done, which may be 0"
        table.problems.add(table.at(row), f"for work that is interrupted, {fault}")
        return None
    share = table.read(
        row, column, partial(share_of, cells, shop_index(shop), keys[0], column=column)
    )
    return 1 - share if share is not None and table.field_of(column) == "left" else share
