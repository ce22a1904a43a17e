"""A mapping: the answers to a file's questions, kept in a TOML file beside it."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fjsp._files import PathLike, write_file
from fjsp.domain.errors import FjspError
from fjsp.domain.names import printable, unknown
from fjsp.io.errors import Place, Question, quoted
from fjsp.io.options import ALL, IGNORE, LABEL, Key, Options, dotted, toml
from fjsp.io.source import Source
from fjsp.io.tables.answers import with_answers
from fjsp.io.tables.fields import Schema
from fjsp.io.tables.schema import SHEETS, schema_titled

ENDING = ".fjsp.toml"
_SETTINGS = Options.model_fields.keys() - {"columns", "ignore_sheets", "answers", "default_start"}
_FORMS = {
    "sheets": "sheets.TITLE",
    "columns": "columns.TABLE.HEADING",
    "values": "values.TABLE.FIELD.TEXT",
}
_PREAMBLE = """# Answers that fjsp uses whenever it reads the file of this name.
# A line that begins with # does not count. To accept an answer, remove its #, or write your own.
"""


def mapping_of(path: PathLike | Sequence[PathLike], given: PathLike | None = None) -> Path:
    """Return where an input's mapping is, or would be. That of several files is the first one's."""
    if given is not None:
        return Path(given)
    if not isinstance(path, str | os.PathLike):
        return mapping_of(path[0])
    own = Path(os.path.abspath(path)) if Path(path).name in ("", "..") else Path(path)  # noqa: PTH100
    return own.parent / f"{own.name}{ENDING}"


def options_for(path: PathLike | Sequence[PathLike] | None, given: Mapping[str, Any]) -> Options:
    """Return the options that a user has given, and below those the answers of a mapping."""
    rest = {name: value for name, value in given.items() if name not in ("mapping", "answers")}
    named = given.get("mapping")
    first = path if isinstance(path, str | os.PathLike) else path[0] if path else "rows"
    with Place(os.fspath(first)).blamed():
        options = with_answers(Options.model_validate(rest), flat(given.get("answers") or {}))
    file = mapping_of(path or "", named) if path or named else None
    if file and (named or os.path.isfile(file)):  # noqa: PTH113  # `Path` raises on a long name.
        with Place(str(file)).blamed():
            return with_answers(options, flat(_parsed(Source.open(file, {}).text_or_nothing)))
    return options


def answers_in(options: Options, *, is_whole: bool = True) -> dict[Key, str]:
    """Return all that some options say, as a mapping's answers.

    Those about sheets, columns and values have lost their spelling, and come only if `is_whole`.
    """
    settings = {name: getattr(options, name) for name in sorted(_SETTINGS)}
    settings["start"] = options.start or options.default_start
    columns = ((field, each) for field, headings in options.columns.items() for each in headings)
    return {
        **{(name,): str(value) for name, value in settings.items() if value is not None},
        **(options.answers if is_whole else {}),
        **{("sheets", title): IGNORE for title in options.ignore_sheets},
        **{("columns", ALL, heading): field for field, heading in columns},
    }


def flat(answers: Mapping[str, Any]) -> dict[Key, str]:
    """Validate answers in the form of a mapping, and return each under its whole key."""
    if not isinstance(answers, Mapping):
        raise FjspError('give answers as a dict, such as {"sheets": {"Old": "ignore"}}')
    return dict(_checked(key, value) for key, value in _leaves(answers, ()))


def parse_answers(texts: Iterable[str]) -> dict[str, Any]:
    """Return the answers in options such as `sheets.Old=ignore`, in the form of a mapping."""
    lines = []
    for text in texts:
        key, sign, answer = text.rpartition("=")
        if not sign:
            raise FjspError(f"--answer takes KEY=ANSWER, as in way_back=same, not {quoted(text)}")
        lines.append(f"{key} = " + toml(answer.strip(' "')))
    return _parsed("\n".join(lines))


def save(file: Path, questions: Sequence[Question], answers: Mapping[Key, str]) -> None:
    """Add some answers to a mapping, and the questions that are open. All else in it stays."""
    old = Source.open(file, {}).text_or_nothing if file.is_file() else _PREAMBLE
    # A key that is written out in full must come before any [table].
    top, *tables = re.split(r"(?m)^(?=\s*\[)", old, maxsplit=1)
    lines = top.rstrip("\n").split("\n")
    asked = {question.key: question for question in questions}
    for key in dict.fromkeys([*asked, *answers]):
        own = re.compile(rf"#? *{re.escape(dotted(key))} *=")
        places = [number for number, line in enumerate(lines) if own.match(line)]
        if key in answers:
            line = f"{dotted(key)} = {toml(answers[key])}"
        elif any(lines[number].startswith("#") for number in places):
            continue
        else:
            line, places = f"# {dotted(key)} = {toml(asked[key].trial)}", []
        for number in places:
            lines[number] = line if number == places[-1] else f"# {lines[number].lstrip('# ')}"
        if not places:
            lines += ["", *(_comments(asked[key]) if key in asked else ()), line]
    new = "\n".join([*lines, "", *tables])
    with Place(str(file)).blamed():
        with_answers(Options(), flat(_parsed(new)))
    write_file(file, new)


def _comments(question: Question) -> Iterator[str]:
    place = question.place._replace(file=Path(question.place.file).name)
    yield printable(f"## {place}: {question.text}")
    for answer, meaning in question.choices.items():
        yield printable(f"##   {toml(answer)} if {meaning}")
    if question.suggestion is None:
        yield "## Nothing in the file suggests which is right."


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise FjspError(f"this is not TOML: {error}") from None


def _leaves(answers: Mapping[str, Any], above: Key) -> Iterator[tuple[Key, Any]]:
    for name, value in answers.items():
        if isinstance(value, Mapping) and len(above) < 4:
            yield from _leaves(value, (*above, str(name)))
        else:
            yield (*above, str(name)), value


def _checked(key: Key, value: Any) -> tuple[Key, str]:
    kind, answer = key[0], {True: "yes", False: "no"}[value] if type(value) is bool else str(value)
    if kind not in _SETTINGS and kind not in _FORMS:
        raise FjspError(unknown("key", kind, sorted([*_SETTINGS, *_FORMS])))
    if len(key) != len((form := _FORMS.get(kind, kind)).split(".")) or isinstance(
        value, list | dict
    ):
        raise FjspError(f'{dotted(key)}: an answer of this kind is written {form} = "ANSWER"')
    if not answer.strip():
        raise FjspError(f"{dotted(key)}: the answer is empty; write one of its choices")
    if kind == "sheets":
        return key, answer if answer == IGNORE else _table(answer).name
    if kind in _SETTINGS:
        return key, answer
    if key[:2] == ("columns", ALL):
        if answer in (IGNORE, LABEL) or any(each.field_called(answer) for each in SHEETS.values()):
            return key, answer
        raise FjspError(f"{dotted(key)}: no table has a field {quoted(answer)}")
    table = _table(key[1])
    name = answer if kind == "columns" else key[2]
    if not (field := table.field_called(name)) and not (
        kind == "columns" and name in (IGNORE, LABEL)
    ):
        fields = ", ".join([*table.by_name, LABEL, IGNORE])
        raise FjspError(f"{dotted(key)}: {table.name} has no field {quoted(name)}; it has {fields}")
    return (kind, table.name, *[field] * (kind == "values"), key[-1]), answer


def _table(name: str) -> Schema:
    if (found := SHEETS.get(name) or schema_titled(name)) is None:
        raise FjspError(f"unknown table {quoted(name)}; choose from {', '.join(SHEETS)}")
    return found
