"""Reading under the user's answers, and finding all of a file's questions at once."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from fjsp.io.errors import MOST_QUESTIONS, Place, Question, ReadError, asking
from fjsp.io.options import Key, Options, how_to_answer
from fjsp.io.tables import migrations
from fjsp.io.tables.sheet import Sheet
from fjsp.io.text.spelling import loosely

T = TypeVar("T")

_MOST_ROUNDS = 60


def with_answers(
    options: Options, answers: Mapping[Key, str], *, replacing: bool = False
) -> Options:
    """Return options with further answers. Those that they have stay, unless `replacing`."""
    settings, others = {}, dict(options.answers)
    for key, answer in answers.items():
        if key[1:]:
            loose = (*key[:-1], loosely(key[-1]))
            others[loose] = answer if replacing else others.get(loose, answer)
        elif getattr(options, name := "default_start" if key == ("start",) else key[0]) is None:
            settings[name] = answer
    return options.replace(**settings, answers=others)


def read_or_ask(read: Callable[[Options], T], sheets: Sequence[Sheet], options: Options) -> T:
    """Return a reading that leaves nothing open, or raise one error with every question.

    A question stops a reading, and others may lie behind it. So the file is read again under trial
    answers until nothing new comes up. What is read that way is never returned.
    """
    options = with_answers(options, migrations.answers_for(sheets))
    asked: dict[Key, Question] = {}
    settled: dict[Key, Question] = {}
    faults: Sequence[str] = ()
    for _ in range(_MOST_ROUNDS):
        try:
            with warnings.catch_warnings(record=True, action="always") as notes:
                reading = read(options)
        except ReadError as error:
            if not (new := [q for q in error.questions if q.key not in asked | settled]):
                if not asked:
                    raise
                faults = error.problems[sum(1 for q in error.questions for _ in q.lines()) :]
                break
            is_ours = any(q.as_written for q in new) and migrations.is_as_written(sheets)
            answers = {}
            for question in new:
                written = question.as_written if is_ours else None
                (settled if written else asked)[question.key] = question
                answers[question.key] = written or question.trial
            options = with_answers(options, answers, replacing=True)
            if len(asked) >= MOST_QUESTIONS:
                break
        else:
            if asked:
                break
            for question in (
                () if settled and migrations.is_vouched_for(sheets) else settled.values()
            ):
                _mention(question)
            for note in notes:
                warnings.warn(note.message, stacklevel=2)
            return reading
    raise _all_at_once(Place(sheets[0].place.file), [*(asked or settled).values()], faults)


def _mention(question: Question) -> None:
    others = (each for each in question.choices.items() if each[0] != question.as_written)
    ways = (f"if {meaning}, use {how_to_answer(question.key, other)}" for other, meaning in others)
    question.place.note(
        f"{question.text.rstrip('?')}; read it as `write` means it; {'; '.join(ways)}"
    )


def _all_at_once(file: Place, questions: Sequence[Question], faults: Sequence[str]) -> ReadError:
    more = [f"{file}: there may be more questions"] * (len(questions) >= MOST_QUESTIONS)
    more += [f"{file}: with the likeliest answers, this would still be wrong:"] * bool(faults)
    return asking(questions, *more, *faults)
