"""Results go to standard output, and everything else to standard error. Names stay plain text."""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import TYPE_CHECKING

from fjsp.domain.errors import FjspWarning
from fjsp.domain.names import printable
from fjsp.domain.time.ticks import show_time

if TYPE_CHECKING:
    from rich.progress import Progress

_WIDEST_COLUMN = 40
_NOTES: ContextVar[list[str]] = ContextVar("notes")


def say(*lines: str) -> None:
    """Print results."""
    for line in lines:
        print(printable(line))


def tell(line: str) -> None:
    """Print a note or an error."""
    print(printable(line), file=sys.stderr)


@contextmanager
def taking_notes() -> Iterator[None]:
    """Turn warnings into notes, and keep them for the results of the command that is running."""
    token = _NOTES.set([])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", FjspWarning)
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # Charts say it once.
            warnings.showwarning = lambda message, *_, **__: note(str(message))
            yield
    finally:
        _NOTES.reset(token)


def note(message: str) -> None:
    """Print a note, and keep it."""
    _NOTES.get([]).append(message)
    tell(f"note: {message}")


def notes() -> list[str]:
    """Return the notes so far, each once."""
    return list(dict.fromkeys(_NOTES.get([])))


def say_json(**fields: object) -> None:
    """Print one JSON object, with the notes so far."""
    print(json.dumps(fields | {"notes": notes()}))


def say_table(rows: Iterable[Sequence[object]]) -> None:
    """Print rows in columns. A very long cell pushes only its own row out."""
    texts = [[printable(_spell(cell)) for cell in row] for row in rows]
    widths = [min(_WIDEST_COLUMN, max(map(len, column))) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


@contextmanager
def progress_display() -> Iterator["Progress | None"]:
    """Yield a progress display that vanishes afterwards, or `None` if there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as display:
        yield display


def _spell(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, datetime):
        return f"{cell:%a %Y-%m-%d %H:%M}"
    return show_time(cell) if isinstance(cell, float) else str(cell)
