"""Taillard's matrices, under a header of `jobs machines` and perhaps seeds and bounds.

A job shop is a matrix of times and a matrix of machines, each with a row for each job and a column
for each step. A flow shop is one matrix of times, with a row for each machine or for each job. The
line above a matrix may name it.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import Case
from fjsp.io.formats.number_lines import Alternatives, Cursor, Line, NumberLines
from fjsp.io.options import how_to_set

_LABEL = re.compile(r"(?:(processing )?(times?|durations?)|(machines?)( sequences?| order)?) ?:?")
_SEEDS = re.compile(r"^\W*n\w* of jobs\W+n\w* of machines\W.*\bseed", re.IGNORECASE | re.MULTILINE)


class _Matrices(NamedTuple):
    """The lines of each matrix. A flow shop has no `machines`."""

    times: Sequence[Line]
    machines: Sequence[Line]


def is_announced(text: str) -> bool:
    """Say whether text has the line that Taillard puts above a header."""
    return _SEEDS.search(text) is not None


def fits(file: NumberLines) -> bool:
    """Say whether a file has the shape of one matrix or two."""
    return _matrices(file) is not None


def is_labelled(file: NumberLines) -> bool:
    """Say whether a line below the header names a matrix."""
    return any(map(_label, file.body))


def has_routes(file: NumberLines) -> bool:
    """Say whether a file has a matrix of machines."""
    return bool((found := _matrices(file)) and found.machines)


def lacks_header(file: NumberLines) -> bool:
    """Say whether a file is two matrices and nothing else, one of them of routes."""
    lines = [line for line in [file.header, *file.body] if not _label(line)]
    top, bottom = lines[: len(lines) // 2], lines[len(lines) // 2 :]
    is_parted = len(top) == len(bottom) > 1 and bottom[0].number > top[-1].number + 1
    return is_parted and _shape(lines) is not None and _are_routes(top) != _are_routes(bottom)


def read(cursor: Cursor) -> Instance:
    """Read a job shop or a flow shop."""
    jobs = cursor.count("the number of jobs", limit=MAX_OPERATIONS)
    cursor.take_machine_count()
    if jobs * cursor.machines > MAX_OPERATIONS:
        raise cursor.error(TOO_MANY_OPERATIONS)
    if (matrices := _matrices(cursor.file)) is None:
        raise cursor.error(
            f"expected a matrix of {jobs} by {cursor.machines} times below this header, "
            "and for a job shop a matrix of machines of the same size"
        )
    times = [_times(cursor, line) for line in matrices.times]
    if not matrices.machines:
        return cursor.shop_of(_one_matrix(cursor, times, jobs))
    _require_routes(cursor)
    return cursor.shop_of(
        [_route(cursor, line, row) for line, row in zip(matrices.machines, times, strict=True)]
    )


def _matrices(file: NumberLines) -> _Matrices | None:
    size = file.header.words[:2]
    if len(size) < 2 or not all(word.isdecimal() and len(word) < 8 for word in size):
        return None
    jobs, machines = map(int, size)
    blocks = _labelled(file.body)
    times, routes = blocks.get("times") or blocks.get("", []), blocks.get("machines", [])
    if blocks.keys() == {""} and _shape(times) == (2 * jobs, machines):
        top, bottom = times[:jobs], times[jobs:]
        if _are_routes(bottom):
            return _Matrices(top, bottom)
        return _Matrices(bottom, top) if _are_routes(top) else None
    if sum(not _label(line) for line in file.body) != len(times) + len(routes):
        return None
    if routes:
        return (
            _Matrices(times, routes)
            if _shape(times) == _shape(routes) == (jobs, machines)
            else None
        )
    return _Matrices(times, []) if _shape(times) in ((jobs, machines), (machines, jobs)) else None


def _labelled(lines: Sequence[Line]) -> dict[str, list[Line]]:
    """Return the lines below each label, and under "" those that come before any."""
    blocks, above = {}, ""
    for label, group in groupby(lines, _label):
        if not label:
            blocks[above] = list(group)
        above = label
    return blocks


def _label(line: Line) -> str:
    match = len(line.words) < 4 and _LABEL.fullmatch(" ".join(line.words).casefold())
    return "" if not match else "machines" if match[3] else "times"


def _shape(lines: Sequence[Line]) -> tuple[int, int] | None:
    widths = {len(line.words) for line in lines}
    return (len(lines), widths.pop()) if len(widths) == 1 else None


def _are_routes(lines: Sequence[Line]) -> bool:
    """Say whether every line names each machine once, counting from 0 or from 1."""
    orders = ({str(first + n) for n in range(len(lines[0].words))} for first in (0, 1))
    return any(all(set(line.words) == order for line in lines) for order in orders)


def _times(cursor: Cursor, line: Line) -> list[float]:
    cursor.within([line])
    return [cursor.time("a processing time") for _ in line.words]


def _route(cursor: Cursor, line: Line, times: list[float]) -> list[Alternatives]:
    cursor.within([line])
    return [{cursor.machine(): time} for time in times]


def _require_routes(cursor: Cursor) -> None:
    """Taillard's open shops have the same two matrices, and differ only in their wording."""
    source = cursor.file.source
    title = " ".join(word for line in cursor.file.title for word in line.words).casefold()
    is_open = title.startswith("number of jobs") and "machine seed" in title
    if is_open and source.options.layout != "routes":
        raise source.place.error(
            "it is headed like Taillard's open shops, whose jobs take their machines in any order; "
            f"if each row of machines is a route, use {how_to_set('layout', 'routes')}"
        )


def _one_matrix(cursor: Cursor, rows: list[list[float]], jobs: int) -> list[list[Alternatives]]:
    source = cursor.file.source
    options, is_taillards = source.options, len(cursor.file.header.words) > 3
    if len(rows) != jobs or (jobs == cursor.machines and is_taillards):
        rows = [list(column) for column in zip(*rows, strict=True)]
    elif jobs != cursor.machines and options.layout and not is_taillards:
        source.place.note(
            f"took the header for {jobs} jobs and {cursor.machines} machines; if it gives the "
            "machines first, exchange its numbers"
        )
    elif jobs == cursor.machines > 1 and options.layout:
        source.place.note(
            "took each row for a job; if each is a machine, as in Taillard's files, "
            'end the header in his seed and bounds, or "0 0 0"'
        )
    choices = [
        {m: time for m, time in enumerate(row, 1) if time or options.zero != "cannot"}
        for row in rows
    ]
    if options.layout == "flow" or (is_taillards and options.layout is None):
        return [[{machine: time} for machine, time in row.items()] for row in choices]
    if options.layout != "wide":
        raise source.place.either(
            "a matrix of times",
            Case("each job visits every machine in turn", how_to_set("layout", "flow")),
            Case("each job needs only one of the machines", how_to_set("layout", "wide")),
        )
    if options.zero is None and any(0 in row for row in rows):
        raise source.place.either(
            "a time of 0",
            Case("the machine cannot do the job", how_to_set("zero", "cannot")),
            Case("the machine does it in no time", how_to_set("zero", "instant")),
        )
    return [[row] for row in choices]
