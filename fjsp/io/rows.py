"""Tables in Python: lists of dicts, or data frames."""

from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.schedule import Schedule
from fjsp.domain.support.bulk import in_bulk
from fjsp.io.errors import Place
from fjsp.io.losses import require_no_own_fields
from fjsp.io.mapping import options_for
from fjsp.io.options import Options, ReadOptions, ShopOptions
from fjsp.io.tables import plan as plan_table
from fjsp.io.tables.sheet import Row, Sheet, plain_cell
from fjsp.io.tables.shop import reader
from fjsp.io.tables.shop import writer as table_writer

_PLACE = Place("rows")


@in_bulk()
def instance_from_rows(
    rows: Iterable[Mapping[str, Any]] | Any, **options: Unpack[ShopOptions]
) -> Instance:
    """Build a shop from dicts or a DataFrame with the columns of the `table` format.

    Raises:
        ReadError: A row is wrong. Rows count from 1.
    """
    return reader.read([_sheet(rows)], "", options_for(None, options)).shop


@in_bulk()
def schedule_from_rows(
    rows: Iterable[Mapping[str, Any]] | Any, instance: Instance, **options: Unpack[ReadOptions]
) -> Schedule:
    """Build a schedule from dicts or a DataFrame with job, operation, machine, start and end.

    Raises:
        ReadError: A row is wrong. Rows count from 1.
    """
    return plan_table.read([_sheet(rows)], instance, Options.model_validate(options))


def to_rows(source: Instance | Schedule) -> list[dict[str, Any]]:
    """Return a shop or a schedule as dicts, ready for `pandas.DataFrame` or `csv.DictWriter`.

    Raises:
        FjspError: The shop has what one table cannot hold, such as shifts, setups or travel.
    """
    require_no_own_fields(source, but=getattr(source, "instance", None))
    if isinstance(source, Schedule):
        header, *rows = plan_table.to_grid(source)
    elif lost := table_writer.lost_in_one_table(source):
        raise FjspError(f"one table cannot hold {', '.join(lost)}; write .json or .xlsx")
    else:
        header, *rows = table_writer.single_table(source)
    return [dict(zip(map(str, header), row, strict=True)) for row in rows]


def _sheet(rows: Any) -> Sheet:
    if hasattr(rows, "itertuples"):
        frame = rows.reset_index() if any(rows.index.names) else rows
        header, values = list(frame.columns), list(frame.itertuples(index=False, name=None))
    else:
        records = rows.to_dicts() if hasattr(rows, "to_dicts") else list(rows)
        if not all(isinstance(record, Mapping) for record in records):
            raise _PLACE.error("each row must be a dict from headings to values")
        header = list(dict.fromkeys(heading for record in records for heading in record))
        values = [[record.get(heading) for heading in header] for record in records]
    grid = (Row(n, list(map(plain_cell, cells))) for n, cells in enumerate([header, *values]))
    filled = [row for row in grid if any(cell != "" for cell in row.cells)]
    return Sheet(_PLACE, filled, has_our_bytes=True)  # They may have come from `to_rows`.
