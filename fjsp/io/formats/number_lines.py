"""What the formats that are only lines of numbers share."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_MACHINES, TOO_MANY_OPERATIONS
from fjsp.domain.time.ticks import show_time
from fjsp.io.errors import ReadError, quoted
from fjsp.io.source import Source
from fjsp.io.text.decoding import tidy
from fjsp.io.text.numbers import Numbers, is_number

Alternatives = dict[int, float]

SAMPLE_LINES = 20


class Line(NamedTuple):
    """A line that has something on it."""

    number: int
    words: list[str]


class NumberLines:
    """A file as a header and a body of words, less its comments, title and empty lines."""

    def __init__(self, source: Source) -> None:
        self.source = source
        lines = _split(source.text)
        content = list(dropwhile(lambda line: not is_number(line.words[0]), lines))
        if not content:
            raise source.place.error("no line begins with a number")
        self.title = lines[: len(lines) - len(content)]
        self.header, *self.body = content
        if len(content) > 2 and len(content[0].words) == len(content[1].words) == 1:
            self.header.words.extend(self.body.pop(0).words)  # Each size has a line of its own.
        words = (word for line in [self.header, *self.body] for word in line.words)
        self.numbers = Numbers(source.options.decimal, words, point_by_default=True)


class Cursor:
    """Takes numbers from lines one by one, and says what was expected where one is wrong.

    Attributes:
        progress: How many numbers have been taken. Of several formats that fail on a file, the one
            that gets furthest is the likeliest to be meant.
    """

    def __init__(self, file: NumberLines) -> None:
        self.file = file
        self.progress = 0
        self.machines = 0
        self.line: int = file.header.number
        self._first_use: dict[int, int] = {}
        self.within([file.header])

    def within(self, lines: Sequence[Line]) -> None:
        """Take numbers from these lines from now on."""
        self._words: Iterator[tuple[int, str]] = (
            (line.number, word) for line in lines for word in line.words
        )
        self.left = sum(len(line.words) for line in lines)
        self.line = lines[0].number if lines else self.line

    def error(self, message: str) -> ReadError:
        """Return an error about the current line."""
        return self.file.source.place._replace(line=self.line).error(message)

    def word(self, what: str) -> str:
        """Take a word."""
        if not self.left:
            raise self.error(f"it ends too soon: {what} is missing")
        self.line, word = next(self._words)
        self.left -= 1
        self.progress += 1
        return word

    def time(self, what: str) -> float:
        """Take a number that is not negative."""
        word = self.word(what)
        try:
            value = self.file.numbers.read(word)
        except FjspError as error:
            raise self.error(f"{what}: {error}") from None
        if value < 0:
            raise self.error(f"{what} is negative: {word}")
        return value

    def count(self, what: str, least: int = 1, limit: int | None = None) -> int:
        """Take a whole number."""
        value = self.time(what)
        if not isinstance(value, int) or value < least:
            raise self.error(f"{what} must be a whole number from {least}, not {show_time(value)}")
        if limit is not None and value > limit:
            raise self.error(f"{what}, {value:,}, is past the limit of {limit:,}")
        return value

    def take_machine_count(self) -> None:
        """Take the header's number of machines."""
        self.machines = self.count("the number of machines", limit=MAX_MACHINES)

    def machine(self) -> int:
        """Take a machine's number."""
        machine = self.count("a machine", least=0)
        if machine > self.machines:
            raise self.error(f"there is no machine {machine}: the header has {self.machines}")
        self._first_use.setdefault(machine, self.line)
        return machine

    def alternatives(self, count: int | None = None) -> Alternatives:
        """Take `machine time` pairs, preceded by their count unless it is given."""
        times: Alternatives = {}
        for _ in range(count or self.count("an operation's number of machines")):
            machine = self.machine()
            time = self.time("a processing time")
            if times.setdefault(machine, time) != time:
                raise self.error(f"an operation has two different times on machine {machine}")
        return times

    def finish(self, what: str) -> None:
        """Refuse anything that is left."""
        if self.left:
            word = self.word(what)
            raise self.error(f"{quoted(word)} is left over after {what}")

    def too_many_operations(self, sample: Callable[[], object]) -> ReadError:
        """Return the error for a file past the limit, having read a sample of it.

        The cursor stays as far on as the sample came, if it fits the format. That makes this error
        outweigh those of the formats that the file does not fit.
        """
        before = self.line, self.progress
        try:
            sample()
        except ReadError:
            self.line, self.progress = before
        return self.file.source.place.error(TOO_MANY_OPERATIONS)

    def machine_names(self, usual_first: int) -> dict[int, str]:
        """Name the machines `M1`, `M2` and so on, whichever number the file counts from."""
        zero, top = self._first_use.get(0), self._first_use.get(self.machines)
        if zero and top:
            self.line = max(zero, top)
            raise self.error(
                f"machines 0 (line {zero}) and {self.machines} (line {top}) are both used, "
                f"but the header has only {self.machines}"
            )
        first = 0 if zero else 1 if top else usual_first
        return {first + index: f"M{index + 1}" for index in range(self.machines)}

    def shop_of(self, routes: Iterable[Sequence[Alternatives]]) -> Instance:
        """Build a shop whose jobs are these routes."""
        names = self.machine_names(usual_first=1)
        return self.instance(names.values(), job_fields(routes, names))

    def instance(
        self, machines: Iterable[object], jobs: Iterable[object], **more: object
    ) -> Instance:
        """Build the shop, naming the file in any error."""
        source = self.file.source
        with source.place.blamed():
            fields = {"name": source.stem, "machines": list(machines), "jobs": list(jobs)}
            return Instance.model_validate(fields | more)


def job_fields(
    routes: Iterable[Sequence[Alternatives]], names: dict[int, str]
) -> list[dict[str, object]]:
    """Return the fields of a job for each route."""
    return [
        {"operations": [operation_fields(o, times, names) for o, times in enumerate(route, 1)]}
        for route in routes
    ]


def operation_fields(number: int, times: Alternatives, names: dict[int, str]) -> dict[str, object]:
    """Return the fields of a job's nth operation."""
    return {"name": f"O{number}", "durations": {names[m]: time for m, time in times.items()}}


def write_pairs(durations: Iterable[tuple[str, float]], numbers: dict[str, int]) -> str:
    """Spell out `machine time` pairs."""
    return " ".join(f"{numbers[machine]} {show_time(time)}" for machine, time in durations)


def _split(text: str) -> list[Line]:
    lines = [tidy(line).partition("#")[0].rstrip(",; \t") for line in text.split("\n")]
    # Where spaces part the numbers, a comma between two digits is a decimal mark.
    spaced = any(re.match(r'"?[0-9]+"?\s*[\s;]\s*"?[0-9]', line) for line in lines[:1000])
    separator = re.compile(r'[;"|]|,(?![0-9])|(?<![0-9]),' if spaced else r'[;"|,]')
    rows = (separator.sub(" ", line).split() for line in lines)
    # The OR-Library draws a line of plus signs around each shop.
    return [Line(n, words) for n, words in enumerate(rows, 1) if words and words[0][:3] != "+++"]
