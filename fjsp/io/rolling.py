"""Writing a shop that has rolled on as the workbook that it came from."""

import warnings
from pathlib import Path

from fjsp._files import PathLike, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.job import Job
from fjsp.domain.orders.stages import WAITING
from fjsp.domain.support.bulk import in_bulk
from fjsp.io.detection import read_instance
from fjsp.io.errors import Place
from fjsp.io.instances import write
from fjsp.io.losses import is_same_problem
from fjsp.io.mapping import answers_in, mapping_of, save
from fjsp.io.options import Key, Options
from fjsp.io.source import Source
from fjsp.io.tables.answers import with_answers
from fjsp.io.tables.migrations import answers_for
from fjsp.io.tables.shop.reader import Reading
from fjsp.io.tables.shop.rolled import rolled_workbook

# The new workbook has these on its sheet of settings, or has no use for them.
_SETTLED = [("start",), ("time_unit",), ("time_zone",), ("encoding",)]


@in_bulk()
def write_rolled(shop: Instance, reading: Reading, path: PathLike) -> None:
    """Write a shop as the tables that it was read from, with the answers that those need."""
    ours = with_answers(Options(), answers_for(reading.sheets))
    answers = dict(answers_in(reading.layout.table.options).items() - answers_in(ours).items())
    answers = {key: answers[key] for key in sorted(answers) if key not in _SETTLED}
    try:
        content = _edited(shop, reading, answers)
    except Exception as error:  # openpyxl raises its own, for the files that it cannot load.
        cause = getattr(error, "problems", [error])[0]
        Place(str(path)).note(f"it has the toolkit's own sheets, as yours would not do: {cause}")
        write(shop, path)
        return
    if answers:
        save(mapping_of(path), (), answers)
    write_file(path, content)


def _edited(shop: Instance, reading: Reading, answers: dict[Key, str]) -> bytes:
    file, *more = {sheet.place.file for sheet in reading.sheets}
    is_excel = not more and Path(file).suffix.lower() in (".xlsx", ".xlsm")
    content = rolled_workbook(reading, Source.open(file, {}).data if is_excel else None, shop)
    with warnings.catch_warnings(action="ignore"):
        copy, _ = read_instance(Source("the copy", content, with_answers(Options(), answers)), None)
    # A numbered priority weighs by its rank among the orders that are left.
    weights = {job.name: job.weight for job in shop.jobs}
    jobs = [_like(job, shop).replace(weight=weights.get(job.name, 1)) for job in copy.jobs]
    # A workbook has the machine for waiting only while some order waits.
    idle = [m for m in shop.machines if m.name == WAITING and m not in copy.machines]
    if not is_same_problem(copy.replace(jobs=jobs, machines=[*copy.machines, *idle]), shop):
        raise FjspError("their layout cannot hold the changes")
    return content


def _like(job: Job, shop: Instance) -> Job:
    """A first step that waited for orders which are gone says that it waits for nothing."""
    first, *others = job.operations
    if first.after is None and job.name in shop and shop[job.name].operations[0].after == ():
        return job.replace(operations=[first.replace(after=()), *others])
    return job
