"""Times that may be something else: 0 or 999 for "cannot", a flag, or days of work."""

import re
from collections.abc import Sequence
from itertools import islice

from fjsp.io.errors import Question, quoted
from fjsp.io.options import IGNORE
from fjsp.io.tables.headings import UNIT_OF
from fjsp.io.tables.layouts.layout import Layout
from fjsp.io.tables.piece_headings import unit_in
from fjsp.io.tables.shop.drafts import Draft
from fjsp.io.tables.shop.piece_columns import PieceColumns
from fjsp.io.tables.unknown import HARMLESS

_NUMBER = re.compile(r"[0-9]{1,15}([.,][0-9]+)?")
_NINES, _ROUND = re.compile(r"9{3,}([.,](9+|0+))?"), re.compile(r"(99|10{3,})([.,]0+)?")
_OVER_A_DAY = re.compile(r"(2[5-9]|[3-9][0-9]|[1-9][0-9]{2,}):[0-9]{2}")
_REMARK = re.compile(
    r"(?:\bin |\()(?P<unit>hours|minutes|seconds|days)\b|\bper (?P<pieces>10+)\b", re.IGNORECASE
)
_FAR = 3  # How many times the longest other time a round number must be, to stand out.


def ask_about_times(layout: Layout, steps: Sequence[Draft]) -> None:
    """Raise a question for each kind of number that may not be a time."""
    table = layout.table
    _ask_about_zeros(layout, steps)
    _ask_about_nines(layout, has_choices=any(len(step.durations) > 1 for step in steps))
    for column in table.columns("duration"):
        cells = [str(cell) for cell in table.cells(column)]
        is_long = 2 * sum(bool(_OVER_A_DAY.fullmatch(cell)) for cell in cells) > len(cells)
        if is_long and not column.heading.unit and ":" not in column.heading.text:
            choices = {
                "duration (h:mm)": "they are hours and minutes",
                "duration (mm:ss)": "they are minutes and seconds",
            }
            table.ask_of_column(column, "most times are over a day, if they are hours", choices)
    for column in table.columns("setup", "lag"):
        texts, name = set(map(str, table.cells(column))), table.field_of(column)
        is_settled = column.told or column.label == "lag" or unit_in(column.text)
        if "1" in texts and texts <= {"0", "1"} and not is_settled:
            choices = {name: "they are times", IGNORE: HARMLESS[IGNORE]}
            doubt = "it has only 0 and 1, which may mean no and yes"
            table.ask_of_column(column, doubt, choices, as_written=name)
    table.problems.raise_any()


def ask_about_units(
    layout: Layout, pieces: PieceColumns | None, unit: str | None, has_shifts: bool
) -> None:
    """Ask about days of work, and about a title or a footnote that gives another unit."""
    table = layout.table
    inside = {row.number for row in table.rows} | {table.header.number}
    texts = (
        str(r.cells[0]) for r in table.sheet.rows if r.number not in inside and not any(r.cells[1:])
    )
    remarks = [match for text in islice(texts, 200) if (match := _REMARK.search(text))]
    for column in pieces.times if pieces else [slot.time for slot in layout.slots]:
        name, own = (
            "machine_time" if column in table.times else table.field_of(column),
            unit_in(column.text),
        )
        if column.told:
            continue
        if own == "day" and has_shifts and "per day" not in column.heading.words:
            hours = 8 * min(column.heading.scale, 5)
            choices = {f"{name} ({hours:g} h)": "a day is 8 hours", name: "it is 24 working hours"}
            table.ask_of_column(column, "how much work is a day?", choices, as_written=name)
        for match in remarks:
            if match["unit"] and not own and unit not in (None, UNIT_OF[match["unit"].casefold()]):
                other = f"{name} ({match['unit']})"
            elif match["pieces"] and name == "per_piece" and match["pieces"] not in column.text:
                other = f"{name} ({own or unit or ''}/{match['pieces']} pcs)"
            else:
                continue
            choices = {other: "it is meant for this column", name: "it is not"}
            table.ask_of_column(column, f"a remark says {quoted(match.string)}", choices)
    table.problems.raise_any()


def _ask_about_zeros(layout: Layout, steps: Sequence[Draft]) -> None:
    table = layout.table
    zeroed = (step for step in steps if 0 in step.durations.values())
    step = next((s for s in zeroed if layout.name == "flow" or any(s.durations.values())), None)
    if step and table.options.zero is None:
        machine = next(name for name, time in step.durations.items() if time == 0)
        cannot = "the job skips it" if layout.in_turn else f'"{machine}" cannot do "{step.name}"'
        choices = {"cannot": cannot, "instant": f'"{machine}" does it in no time'}
        doubt = "a time of 0 fits more than one shop"
        table.problems.ask(
            Question(table.at(step.row), doubt, ("zero",), choices, "cannot", "instant")
        )


def _ask_about_nines(layout: Layout, has_choices: bool) -> None:
    table = layout.table
    places = {str(s.time.of(row)): (row, s.time) for row in table.rows[::-1] for s in layout.slots}
    numbers = {t: float(t.replace(",", ".")) for t in places if _NUMBER.fullmatch(t)}
    marks = [text for text in numbers if _NINES.fullmatch(text) or _ROUND.fullmatch(text)]
    longest = max((number for text, number in numbers.items() if text not in marks), default=0)
    for text in marks:
        row, column = places[text]
        signs = has_choices + (0 < _FAR * longest < numbers[text]) + bool(_NINES.fullmatch(text))
        if signs > 1 and numbers[text] > longest and not table.answer(table.field_of(column), text):
            choices = {"cannot": "the machine cannot do the step", text: "it is a time"}
            doubt = f"{text} may stand for a machine that cannot do a step"
            table.ask_of_value(row, column, doubt, choices, suggestion="cannot", as_written=text)
