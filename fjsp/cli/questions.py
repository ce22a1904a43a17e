"""Putting a file's questions to the user at a terminal."""

import sys
from collections.abc import Sequence
from pathlib import Path

from fjsp.cli.terminal import tell
from fjsp.domain.errors import FjspError
from fjsp.io.errors import Question
from fjsp.io.options import dotted


def is_interactive() -> bool:
    """Say whether there is somebody to ask."""
    return sys.stdin.isatty() and sys.stderr.isatty()


def answer_on_the_spot(questions: Sequence[Question], file: Path) -> bool:
    """Ask some questions and save each answer in a mapping. Say whether all were answered.

    An answer that was not the suggested one may settle or change the rest, so it ends the round.
    """
    from fjsp.io.mapping import save

    if not (questions and is_interactive()):
        return False
    tell(f"Answers are saved in {file}. Type a number or an answer, or nothing to stop.")
    for question in questions:
        tell(f"{question.place}: {question.text}")
        choices = {str(number): answer for number, answer in enumerate(question.choices, 1)}
        for number, answer in choices.items():
            mark = " (suggested)" * (answer == question.suggestion)
            tell(f"  {number}) {answer}, if {question.choices[answer]}{mark}")
        while True:
            print("> ", end="", file=sys.stderr, flush=True)
            if not (typed := sys.stdin.readline().strip()):
                return False
            try:
                save(file, [question], {question.key: (answer := choices.get(typed, typed))})
                break
            except FjspError as error:
                tell(f"error: {error}")
        if answer != question.trial:
            break
    return True


def as_fields(question: Question) -> dict[str, object]:
    """Return a question as a JSON object has it."""
    return {
        "place": str(question.place),
        "text": question.text,
        "key": dotted(question.key),
        "choices": dict(question.choices),
        "suggestion": question.suggestion,
    }
