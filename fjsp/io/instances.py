"""Reading and writing instances, in every format."""

import os
import warnings
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple, Unpack

from fjsp._files import PathLike, require_writable, write_file
from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.index.fields import ALL_FIELDS, LABELS, fields_beyond
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import counted, unknown
from fjsp.domain.orders.book import OrderBook
from fjsp.domain.support.bulk import in_bulk
from fjsp.io.detection import Account, read_instance
from fjsp.io.errors import Place, Question, ReadError
from fjsp.io.file_sets import files_of, sheets_in
from fjsp.io.formats import assembly, fjs, jobshop, json_format
from fjsp.io.losses import require_no_loss, require_no_own_fields
from fjsp.io.mapping import answers_in, flat, mapping_of, options_for, save
from fjsp.io.options import FORMATS, Options, ShopOptions, dotted, how_to_set, shell_word, toml
from fjsp.io.source import Source
from fjsp.io.tables.layouts import own_kacem
from fjsp.io.tables.shop import reader
from fjsp.io.tables.shop import writer as table_writer
from fjsp.io.tables.shop.orders_writer import write_orders
from fjsp.io.witness import witness

_ENDINGS = {
    ".fjs": "fattahi",
    ".txt": "fattahi",
    ".jsp": "jobshop",
    ".csv": "table",
    ".xlsx": "table",
    ".json": "json",
}


class _Writer(NamedTuple):
    """How to write a format, and the shop-floor fields that it can hold."""

    write: Callable[[Instance], str | bytes]
    holds: Collection[str]


# A time unit is only a label where there is no start, so losing it needs no more than a note.
_WRITERS = {
    "fattahi": _Writer(fjs.write, ["time_unit", "family", "setups"]),
    "kacem": _Writer(own_kacem.write, ["time_unit"]),
    "jobshop": _Writer(jobshop.write, ["time_unit"]),
    "assembly": _Writer(assembly.write, ["time_unit", "after"]),
    "table": _Writer(table_writer.write_csv, ALL_FIELDS),
    "json": _Writer(json_format.write_instance, ALL_FIELDS),
}
_WORKBOOK = _Writer(table_writer.write_workbook, ALL_FIELDS)


def read(
    path: PathLike | Sequence[PathLike], format: str | None = None, **options: Unpack[ShopOptions]
) -> Instance:
    """Read a shop from a file.

    Args:
        path: The file. Several CSV files, or a folder of them, are read as the sheets of a
            workbook, titled by their names.
        format: `"fattahi"`, `"kacem"`, `"jobshop"`, `"assembly"`, `"taillard"`, `"workers"`,
            `"knopp"`, `"table"` or `"json"`. By default it is found from the content.
        **options: `layout`, `zero`, `columns`, `instance`, `sheet`, `ignore_sheets`, `bare_date`,
            `own_shifts`, `urgent`, `encoding`, `decimal`, `date_order`, `time_unit` and `start`,
            for what a file leaves open. The error says when one is needed. A mapping beside the
            file answers too, as do `mapping` and `answers`.

    Raises:
        ReadError: The file is broken or too large, or has `questions`.

    Warns:
        FjspWarning: Something was assumed or left out.
    """
    return read_with_account(path, format, **options)[0]


def read_with_account(
    path: PathLike | Sequence[PathLike], format: str | None = None, **options: Unpack[ShopOptions]
) -> tuple[Instance, Account]:
    """Do as `read`, and also return how the file was read."""
    files, settled = files_of(path), options_for(path, options)
    try:
        return _read([Source.open(file, settled) for file in files], path, format)
    except ReadError as error:
        if not error.questions:
            raise
        count = counted(len(error.questions), "question")
        given = path if isinstance(path, str | os.PathLike) else path[0]
        named = ["--mapping", mapping] if (mapping := options.get("mapping")) else []
        words = " ".join(shell_word(os.fspath(word)) for word in (given, *named))
        cure = f"fjsp map {words} (in Python, fjsp.io.write_mapping)"
        last = f"{count} must be answered first; to keep the answers, run {cure}"
        told = ReadError(*error.problems, last)
        told.questions = error.questions
        raise told from None


def write_mapping(
    path: PathLike | Sequence[PathLike],
    format: str | None = None,
    *,
    accept: bool = False,
    **options: Unpack[ShopOptions],
) -> Sequence[Question]:
    """Write a file's questions to a mapping beside it, which `read` then uses by itself.

    Each question comes with a suggested answer behind a `#`, which counts once that is removed.

    Args:
        path: The shop's file or files, as for `read`.
        format: Likewise.
        accept: Whether to accept every suggestion. Look at them first.
        **options: As for `read`. They are saved as answers, and `mapping` names another file.

    Returns:
        The questions that are still open.

    Raises:
        ReadError: The file has a fault that no answer mends.
    """
    file = mapping_of(path, options.get("mapping"))
    require_writable(file, files_of(path))
    given = answers_in(options_for(None, {**options, "mapping": None}), is_whole=False)
    given |= flat(options.get("answers") or {})
    # A flag that the file does not bear out must not be saved.
    questions = _questions_of(
        path, format, {**options, "mapping": file if file.is_file() else None}
    )
    save(file, questions, given)
    while accept and (
        new := {q.key: q.suggestion for q in questions if q.suggestion}.items() - given.items()
    ):
        given |= dict(new)
        for key, answer in sorted(new):
            Place(str(file)).note(f"accepted {dotted(key)} = {toml(answer)}")
        save(file, questions, given)
        save(file, questions := _questions_of(path, format, {"mapping": file}), {})
    return questions


def _questions_of(
    path: PathLike | Sequence[PathLike], format: str | None, options: ShopOptions
) -> Sequence[Question]:
    try:
        with warnings.catch_warnings(action="ignore"):
            read(path, format, **options)
    except ReadError as error:
        if not error.questions:
            raise
        return error.questions
    return ()


def _read(
    sources: Sequence[Source], path: PathLike | Sequence[PathLike], format: str | None
) -> tuple[Instance, Account]:
    source, *more = sources
    if more:
        if format not in (None, "table"):
            raise FjspError(f"several files can only be tables, not {format}")
        name = Path(path).resolve().name if isinstance(path, str | os.PathLike) else ""
        reading = reader.read(sheets_in(sources), name, source.options)
        return reading.shop, Account("table", reading.layout.name, reading)
    shop, account = read_instance(source, format and _known(format))
    if account.layout is None:  # A table has used these options already.
        with source.place.blamed():
            shop = _with_clock(shop, source.options)
    return shop, account


@in_bulk()
def write(instance: Instance, path: PathLike, format: str | None = None) -> None:
    """Write a shop to a file, replacing it in one step.

    Args:
        instance: The shop.
        path: The file.
        format: As for `read`. By default it goes by the ending: `.json`, `.xlsx`, `.csv`, `.fjs`
            or `.txt` (both `fattahi`), or `.jsp` (`jobshop`).

    Raises:
        FjspError: The file cannot be written, or the format cannot hold one of the shop's fields.

    Warns:
        FjspWarning: The format does not keep names.
    """
    require_kind(instance, Instance)
    place, ending = Place(str(path)), Path(path).suffix.lower()
    if format is None and ending not in _ENDINGS:
        raise FjspError(
            f"{place}: end the name in {', '.join(_ENDINGS)}, or name the format with "
            + how_to_set("to", "fattahi").replace("to=", "format=")
        )
    name = _known(format or _ENDINGS[ending])
    if name not in _WRITERS:
        raise FjspError(f"{place}: the {name} format is only read; write jobshop or json")
    is_workbook = name == "table" and ending == ".xlsx"
    writer = _WORKBOOK if is_workbook else _WRITERS[name]
    try:
        require_no_own_fields(instance)
        if (
            name == "table"
            and not is_workbook
            and (lost := table_writer.lost_in_one_table(instance))
        ):
            raise FjspError(f"one CSV file cannot hold {', '.join(lost)}; write .json or .xlsx")
        holds = [*writer.holds, *LABELS]
        if writer.holds != ALL_FIELDS and (lost := fields_beyond(shop_index(instance), holds)):
            raise FjspError(
                f"the {name} format cannot hold {', '.join(lost)}; write .json or .xlsx"
            )
        content = writer.write(instance)
        if name != "json" and not (is_workbook and _sample_reads_back(instance, place)):
            require_no_loss(instance, content, name, place)
    except FjspError as error:
        raise FjspError(f"{place}: {error}") from None
    write_file(path, content)


@in_bulk()
def write_with_routings(instance: Instance, book: OrderBook, path: PathLike) -> None:
    """Write a shop whose jobs are orders for a book's products, as a planner's workbook."""
    place = Place(str(path))
    if Path(path).suffix.lower() != ".xlsx":
        raise FjspError(f"{place}: a workbook's name must end in .xlsx")
    try:
        require_no_loss(instance, content := write_orders(instance, book), "table", place)
    except FjspError as error:
        raise FjspError(f"{place}: {error}") from None
    write_file(path, content)


def _sample_reads_back(shop: Instance, place: Place) -> bool:
    """Say whether a large shop's `witness` survives a workbook, which spares reading it all."""
    with warnings.catch_warnings(action="ignore"):  # It may lack a family that setups name.
        sample = witness(shop)
    if sample is None:
        return False
    try:
        require_no_loss(sample, table_writer.write_workbook(sample), "table", place)
    except FjspError:
        return False
    return True


def _known(format: str) -> str:
    if format.lower() not in FORMATS:
        raise FjspError(unknown("format", format, FORMATS))
    return format.lower()


def _with_clock(shop: Instance, options: Options) -> Instance:
    names = "start", "time_unit", "time_zone"
    if not (given := {name: value for name in names if (value := getattr(options, name))}):
        return shop
    changed = shop.replace(**given)
    for name, own in ((name, getattr(shop, name)) for name in given):
        if own is not None and getattr(changed, name) != getattr(
            changed.replace(**{name: own}), name
        ):
            raise FjspError(f"the file's own {name} is {own}; leave the option out")
    return changed
