"""Saying where in a file something is wrong, and asking about what it leaves open."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PurePath
from typing import NamedTuple

from pydantic import ValidationError

from fjsp.domain.errors import FjspError, FjspWarning, explain
from fjsp.domain.names import counted, listed
from fjsp.io.options import Key, how_to_answer

_MOST_PROBLEMS, _MOST_FAULTS = 20, 10_000
MOST_QUESTIONS = 200
# Faults that differ only in their values are told one by one, unless there are more than this.
_MOST_WORDINGS, _MOST_ROWS = 5, 12
_VALUES = re.compile(r'"[^"]*"|[0-9]+')


class ReadError(FjspError):
    """A file cannot be read.

    Attributes:
        problems: One message for each fault found, with its place in the file. Where the file fits
            several shops, a line follows for each.
        questions: What the user must answer before it can be read. `problems` tells of them too.
    """

    questions: Sequence["Question"] = ()

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Case(NamedTuple):
    """One of the things that a file could mean, and the option that says so."""

    meaning: str
    option: str


class Place(NamedTuple):
    """A file, or a part of one."""

    file: str
    sheet: str | None = None
    line: int | None = None
    row: int | None = None
    column: str | None = None

    def error(self, message: str) -> ReadError:
        """Return an error about this place."""
        return ReadError(f"{self}: {message}")

    def either(self, what: str, *readings: Case) -> ReadError:
        """Return an error about something that fits several shops, with a line for each."""
        lines = (f"  if {meaning}, use {option}" for meaning, option in readings)
        return ReadError(f"{self}: {what} fits more than one shop:", *lines)

    def note(self, message: str) -> None:
        """Tell the user of something that was assumed or left out here.

        Notes go into reports that are mailed, so they name the file without its folders.
        """
        place = self._replace(file=PurePath(self.file).name or self.file)
        warnings.warn(f"{place}: {message}", FjspWarning, stacklevel=2)

    def ask(
        self, text: str, key: Key, choices: Mapping[str, str], **answers: str | None
    ) -> ReadError:
        """Return an error that is one `Question` about this place."""
        return asking([Question(self, text, key, choices, **answers)])

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to any error about the domain that has none."""
        try:
            yield
        except ReadError:
            raise
        except DoubtError as doubt:
            raise (asking([doubt.at(self)]) if doubt.is_whole else self.error(str(doubt))) from None
        except (FjspError, ValidationError) as error:
            messages = _once_each(explain(error))[:_MOST_PROBLEMS]
            raise ReadError(*(f"{self}: {message}" for message in messages)) from None

    def _is_a_file(self) -> bool:
        """Say whether its sheet is a text file, and so has no title but that file's name."""
        return PurePath(self.file).stem == self.sheet and not self.file.lower().endswith(
            (".xlsx", ".xlsm")
        )

    def __str__(self) -> str:
        parts = [
            self.file,
            self.sheet and not self._is_a_file() and f'sheet "{self.sheet}"',
            self.line and f"line {self.line}",
            self.row and f"row {self.row}",
            self.column and f'column "{self.column}"',
        ]
        return ", ".join(str(part) for part in parts if part)


class Question(NamedTuple):
    """Something that a file leaves open, and that would change its plan.

    Attributes:
        place: Where it first shows.
        text: What is open.
        key: Where its answer goes in a mapping, such as `("columns", "orders", "Prep")`.
        choices: Some answers, each with what it means.
        suggestion: The likeliest, if there is one. It counts only once the user accepts it.
        as_written: The answer for a file that `write` made, if it can make such a file.
    """

    place: Place
    text: str
    key: Key
    choices: Mapping[str, str]
    suggestion: str | None = None
    as_written: str | None = None

    @property
    def trial(self) -> str:
        """The answer under which to look for the file's further questions."""
        return self.suggestion or [*self.choices][-1]

    def lines(self) -> Iterator[str]:
        """Yield the question, and the option for each answer."""
        yield f"{self.place}: {self.text}"
        for answer, meaning in self.choices.items():
            yield f"  if {meaning}, use {how_to_answer(self.key, answer)}"


def asking(questions: Iterable[Question], *more: str) -> ReadError:
    """Return an error that lists some questions, and then some more lines."""
    asked = tuple(questions)
    error = ReadError(*(line for question in asked for line in question.lines()), *more)
    error.questions = asked
    return error


class DoubtError(FjspError):
    """A question from the reader of one cell, which does not know where that cell is.

    Its key is a setting, or `("columns",)` or `("values",)` for the cell's table to complete.
    """

    def __init__(
        self, text: str, key: str, choices: Mapping[str, str], **answers: str | None
    ) -> None:
        self._question = Question(Place(""), text, (key,), choices, **answers)
        self.is_whole = key not in ("columns", "values")
        options = (how_to_answer((key,), answer) for answer in choices if self.is_whole)
        super().__init__("; use ".join(filter(None, [text, " or ".join(options)])))

    def at(self, place: Place) -> Question:
        """Return the question, about a place."""
        return self._question._replace(place=place)


class Problems:
    """Collects faults and questions, so that a user can settle several at once.

    A repeated one is told once.
    """

    def __init__(self) -> None:
        # For each kind of fault in a column, the places of each of its wordings.
        self._kinds: dict[tuple[Place, str], dict[str, dict[Place, None]]] = {}
        self._count = 0
        self._questions: dict[Key, Question] = {}

    def ask(self, question: Question) -> None:
        """Record a question. When there are too many to read, raise them."""
        self._questions.setdefault(question.key, question)
        if len(self._questions) >= MOST_QUESTIONS:
            self.raise_any()

    def add(self, place: Place, fault: str | FjspError | ValidationError) -> None:
        """Record a fault. When there are too many to read, raise them."""
        if isinstance(fault, DoubtError) and fault.is_whole:
            self.ask(fault.at(place))
            return
        for message in [fault] if isinstance(fault, str) else explain(fault):
            kind = place._replace(line=None, row=None), _VALUES.sub("", message)
            self._kinds.setdefault(kind, {}).setdefault(message, {})[place] = None
        self._count += 1
        if len(self._kinds) >= _MOST_PROBLEMS or self._count >= _MOST_FAULTS:
            more = f"{place.file}: there may be more; mend these first"
            raise asking(self._questions.values(), *self._messages(), more)

    def __bool__(self) -> bool:
        return bool(self._kinds or self._questions)

    def raise_any(self) -> None:
        """Raise what has been recorded, if anything has."""
        if self:
            raise asking(self._questions.values(), *self._messages())

    def _messages(self) -> Iterator[str]:
        for wordings in self._kinds.values():
            groups = [(message, list(places)) for message, places in wordings.items()]
            same = "the same"
            if len(groups) > _MOST_WORDINGS:
                groups, same = [(groups[0][0], [p for _, each in groups for p in each])], "the like"
            for message, (first, *others) in groups:
                rows = sorted({number for p in others if (number := p.row or p.line)})
                word = ("row" if first.row else "line") + "s" * (len(rows) > 1)
                more = f" ({same} in {word} {listed(rows, _MOST_ROWS)})" if rows else ""
                yield f"{first}: {message}{more}"


def _once_each(messages: list[str]) -> list[str]:
    """Join the messages of a validation that differ only in the index of a job or the like."""
    alike = defaultdict(list)
    for message in messages:
        alike[re.sub(r"\[[0-9]+\]", "", message)].append(message)
    return [
        first + f" (the same in {counted(len(rest), 'other place')})" * bool(rest)
        for first, *rest in alike.values()
    ]


def quoted(value: object) -> str:
    """Quote a value from a file, cut short if it is long."""
    text = str(value)
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'
