"""The ways in which a grid of machines and a grid of times share one sheet."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fjsp.io.tables.cells import is_duration
from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.layouts.layout import trimmed
from fjsp.io.tables.schema import LAYOUT
from fjsp.io.tables.series import is_an_order
from fjsp.io.tables.sheet import Cell, Row
from fjsp.io.tables.table import is_total

_KINDS = {"machine": "machines", "machines": "machines", "step": "machines", "duration": "times"}


class Block(NamedTuple):
    """Rows that may be a grid, with the words of their title."""

    title: str
    rows: list[Row]


def whole(rows: Sequence[Row]) -> Block:
    """Return rows less any lines of text and totals. The first line of text is their title."""
    body = [row for row in rows if not _is_text(row) and not holds_totals(row)]
    return Block(_words([row for row in rows if _is_text(row)][:1]), body)


def halves(rows: Sequence[Row], is_told: bool) -> list[Block]:
    """Return the two blocks that rows make, if any. The user may have told that there are two."""
    body = whole(rows).rows
    if len(body) < 2:
        return []
    return _by_turns(body) or _side_by_side(rows, body) or [*_stacked(rows, body, is_told)]


def holds_totals(row: Row) -> bool:
    """Say whether a row is labelled as one of totals."""
    first = next((cell for cell in row.cells if cell != ""), "")
    return isinstance(first, str) and first[:1].isalpha() and is_total(first)


def _stacked(rows: Sequence[Row], body: list[Row], is_told: bool) -> Iterator[Block]:
    half = len(body) // 2
    upper, lower = body[:half], body[half:]
    if len(upper) == len(lower) and (is_told or _are_apart(upper, lower)):
        texts = [row for row in rows if _is_text(row)]
        above = [row for row in texts if row.number < upper[0].number][-1:]
        between = [row for row in texts if upper[-1].number < row.number < lower[0].number]
        yield Block(_words(above), upper)
        yield Block(_words(between), lower)
    elif _repeat_their_jobs(upper := body[1 : half + 1], lower := body[half + 1 :]):
        yield Block("", [body[0], *upper])
        yield Block("", [body[0], *lower])


def _are_apart(upper: list[Row], lower: list[Row]) -> bool:
    """Say whether a gap or a second header parts two halves, and nothing else does."""
    if upper[0].cells[1:] == lower[0].cells[1:]:
        return True
    is_solid = all(rows[-1].number - rows[0].number == len(rows) - 1 for rows in (upper, lower))
    return is_solid and lower[0].number > upper[-1].number + 1


def _repeat_their_jobs(upper: list[Row], lower: list[Row]) -> bool:
    """Say whether two halves list the same jobs, and one of them an order of machines for each."""
    jobs, again = ([row.cells[0] for row in rows] for rows in (upper, lower))
    if jobs != again or not 1 < len(jobs) == len(set(jobs)):
        return False
    return any(
        all(len(row.cells) > 3 and is_an_order(row.cells[1:]) for row in rows)
        for rows in (upper, lower)
    )


def _side_by_side(rows: Sequence[Row], body: list[Row]) -> list[Block]:
    """Part rows at an empty column, if the last has as many cells on either side of it."""
    filled = [n for n, cell in enumerate(body[-1].cells) if cell != ""]
    left, right = filled[: len(filled) // 2], filled[len(filled) // 2 :]
    if len(left) < 2 or len(left) != len(right) or (gap := right[0] - 1) == left[-1]:
        return []
    if any(trimmed(row.cells[gap : gap + 1]) for row in body):
        return []
    sides = (
        [Row(row.number, row.cells[side]) for row in rows if trimmed(row.cells[side])]
        for side in (slice(gap), slice(gap, None))
    )
    return [block for block in map(whole, sides) if block.rows]


def _by_turns(body: list[Row]) -> list[Block]:
    """Part a table in which each job has a row of machines and a row of times."""
    header, first, second = body[0], body[1::2], body[2::2]
    if len(first) != len(second) or any(len(row.cells) < 3 for row in body):
        return []
    if {_kind(first[0]), _kind(second[0])} != {"machines", "times"}:
        return []
    pairs = list(zip(first, second, strict=True))
    for one, other in pairs:
        is_one_job = one.cells[0] != "" and other.cells[0] in ("", one.cells[0])
        if not is_one_job or (_kind(one), _kind(other)) != (_kind(first[0]), _kind(second[0])):
            return []

    def without_kind(job: Cell, row: Row) -> Row:
        return Row(row.number, [job, *row.cells[2:]])

    top = without_kind(header.cells[0], header)
    return [
        Block(_kind(pairs[0][n]), [top, *(without_kind(p[0].cells[0], p[n]) for p in pairs)])
        for n in (0, 1)
    ]


def _kind(row: Row) -> str:
    return _KINDS.get(LAYOUT.field_for(str(row.cells[1])), "")


def _is_text(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) == 1 and not is_duration(filled[0])


def _words(rows: Sequence[Row]) -> str:
    return " ".join(parse_heading(str(cell)).words for row in rows for cell in row.cells)
