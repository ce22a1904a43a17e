"""The arguments and options of every command that reads files."""

import os
from collections.abc import Container, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, cast

import typer

from fjsp import io
from fjsp._files import PathLike
from fjsp.cli.questions import answer_on_the_spot
from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import unknown
from fjsp.domain.schedule import Schedule
from fjsp.io.errors import Question
from fjsp.io.options import FORMATS, Options, ReadOptions, ShopOptions
from fjsp.io.text.dates import Dates, is_date
from fjsp.io.text.numbers import Numbers

if TYPE_CHECKING:
    from fjsp.io.detection import Account
    from fjsp.io.source import Source

Input = Annotated[
    str, typer.Argument(metavar="INPUT", help="A shop's file or folder, or a benchmark's name.")
]
PlanFile = Annotated[Path, typer.Argument(metavar="SCHEDULE", help="A JSON, CSV or XLSX file.")]
Now = Annotated[
    str | None, typer.Option(help="The present, as a time or a date. By default, the shop's own.")
]
Fold = Annotated[bool, typer.Option("--fold", help="Leave nights and weekends out of the chart.")]
Force = Annotated[
    bool, typer.Option("--force", help="Let the schedule replace a file that is no schedule.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


class Loaded(NamedTuple):
    """A shop, how its file was read, and its entry in the catalog if it was asked for by name."""

    shop: Instance
    account: "Account"
    benchmark: "io.Benchmark | None" = None


@dataclass(frozen=True)
class Reading:
    """How to read the files."""

    format: Annotated[str | None, typer.Option(help=f"INPUT's format: {', '.join(FORMATS)}.")] = (
        None
    )
    also: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="A further table of INPUT, such as orders.csv. It repeats."
        ),
    ] = None
    mapping: Annotated[
        Path | None,
        typer.Option(help="The saved answers, if not those that `map` put beside INPUT."),
    ] = None
    answer: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=ANSWER", help="An answer, as a mapping has it. It repeats."),
    ] = None
    layout: Annotated[
        Literal["long", "wide", "flow", "pairs", "routes"] | None,
        typer.Option(help="In flow a job visits every column in turn, and in wide it picks one."),
    ] = None
    zero: Annotated[
        Literal["cannot", "instant"] | None, typer.Option(help="What a time of 0 means.")
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=HEADING", help="What a column holds, or label or ignore. It repeats."
        ),
    ] = None
    instance: Annotated[str | None, typer.Option(help="One shop from a file of several.")] = None
    ignore_sheet: Annotated[
        list[str] | None, typer.Option(help="A sheet of INPUT to leave out. It repeats.")
    ] = None
    bare_date: Annotated[
        Literal["start", "end"] | None,
        typer.Option(
            help="Whether a due date with no time is that day's start or, by default, its end."
        ),
    ] = None
    own_shifts: Annotated[
        Literal["add", "replace"] | None,
        typer.Option(help="What a machine's own shifts do to those for all."),
    ] = None
    urgent: Annotated[
        Literal["low", "high"] | None,
        typer.Option(help="Which end of a numeric priority is urgent."),
    ] = None
    encoding: Annotated[str | None, typer.Option(help="A code page, such as cp1251.")] = None
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None
    date_order: Annotated[str | None, typer.Option(help="dmy, mdy or ymd.")] = None
    time_unit: Annotated[str | None, typer.Option(help="second, minute, hour or day.")] = None
    start: Annotated[str | None, typer.Option(help="The date of time 0, or today.")] = None
    time_zone: Annotated[str | None, typer.Option(help="Such as Europe/Berlin.")] = None
    sheet: Annotated[str | None, typer.Option(help="The sheet of INPUT to read.")] = None
    schedule_sheet: Annotated[str | None, typer.Option(help="The sheet of SCHEDULE to read.")] = (
        None
    )

    schedule_start: Annotated[
        str | None, typer.Option(help="The date of SCHEDULE's time 0, if INPUT's start has moved.")
    ] = None

    def load(self, source: str) -> Loaded:
        """Read a file, or if there is none of that name, a benchmark."""
        from fjsp.io.catalog import benchmark_meant_by
        from fjsp.io.detection import Account
        from fjsp.io.instances import read_with_account
        from fjsp.io.mapping import mapping_of

        if entry := benchmark_meant_by(source):
            return Loaded(io.load_benchmark(source), Account(entry.format), entry)
        if not os.path.exists(source) and source.replace("_", "").isalnum():  # noqa: PTH110
            raise FjspError(
                f"there is no such file, and an {unknown('benchmark', source, io.benchmarks())}"
            )
        while True:
            try:
                return Loaded(
                    *read_with_account(self._path(source), self.format, **self._of_shop())
                )
            except io.ReadError as error:
                if not answer_on_the_spot(error.questions, mapping_of(source, self.mapping)):
                    raise

    def map(self, source: str, *, accept: bool = False) -> Sequence[Question]:
        """Write a file's mapping, and return the questions that are open."""
        return io.write_mapping(self._path(source), self.format, accept=accept, **self._of_shop())

    def files(self, source: str, *others: Path | None) -> list[PathLike]:
        """Return every file that a command reads, so that none is written over."""
        from fjsp.io.file_sets import files_of

        return files_of([source, *(self.also or ()), *filter(None, others)])

    def schedule(self, path: Path, shop: Instance) -> Schedule:
        """Read a schedule."""
        from fjsp.io.schedules import read_schedule_from

        return read_schedule_from(self._open(path), shop)

    def old_plan(self, path: Path, loaded: Loaded, now: float | datetime | None) -> Schedule:
        """Read a schedule that has been followed until now. It may have another start."""
        from fjsp.io.formats.json_format import lacks_start
        from fjsp.io.schedules import read_schedule_from
        from fjsp.io.tables.shop.closed import require_counted

        source, shop = self._open(path), loaded.shop
        if shop.start and self.schedule_start is None and lacks_start(source):
            if shop.now == 0 or shop_index(shop).has_history:
                raise source.place.error(
                    "it has no dates, and the shop has rolled on; say when its time 0 was with "
                    "--schedule-start"
                )
            source.place.note(
                f"it has no dates, so its times count from {shop.start:%Y-%m-%d %H:%M}; if the "
                "shop's start has moved since, give the old one with --schedule-start"
            )
        plan = read_schedule_from(source, shop)
        reading, since = loaded.account.reading, {o.job: None for o in plan.operations if o.end > 0}
        finished = reading.closed.untimed(since) if reading else []
        if finished and (shop.now if now is None else shop_index(shop).time(now)):
            with source.place.blamed():
                require_counted(finished)
        return plan

    def length(self, text: str | None, option: str) -> float | timedelta | None:
        """Read an option's length of time, with or without a unit."""
        from fjsp.io.tables.cells import Cells
        from fjsp.io.tables.headings import parse_heading

        if text is None:
            return None
        try:
            cells = Cells([], Options(decimal=self.decimal))  # type: ignore[arg-type]
            span = cells.span(text, parse_heading(""))
            return cells.number(text) if span is None else span
        except FjspError as error:
            raise FjspError(f"{option}: {error}") from None

    def moment(self, text: str | None, option: str) -> float | datetime | None:
        """Read an option's time or date, as a file's would be read."""
        if text is None:
            return None
        try:
            if is_date(text):
                return Dates(self.date_order, ()).read(text)
            return Numbers(self.decimal, (), point_by_default=True).read(text)
        except FjspError as error:
            raise FjspError(f"{option}: {error}") from None

    def _open(self, path: Path) -> "Source":
        from fjsp.io.source import Source

        own = {"sheet": self.schedule_sheet, "start": self.schedule_start}
        return Source.open(
            path, cast("ReadOptions", self._options(ReadOptions.__annotations__) | own)
        )

    def _path(self, source: str) -> PathLike | list[PathLike]:
        return [source, *self.also] if self.also else source

    def _of_shop(self) -> ShopOptions:
        from fjsp.io.mapping import parse_answers

        options = cast("ShopOptions", self._options(ShopOptions.__annotations__))
        options["columns"], options["ignore_sheets"] = self._columns(), self.ignore_sheet
        options["answers"] = parse_answers(self.answer or ())
        return options

    def _columns(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for text in self.column or ():
            field, _, heading = text.partition("=")
            if not heading.strip():
                raise FjspError(
                    f'--column takes FIELD=HEADING, as in machine=Department, not "{text}"'
                )
            columns.setdefault(field.strip().lower(), []).append(heading.strip())
        return columns

    def _options(self, names: Container[str]) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if name in names}
