"""Names that come in series, such as M1 and J1, and names of usual equipment."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from string import ascii_lowercase

from fjsp.io.tables.headings import parse_heading
from fjsp.io.tables.sheet import Cell

_MACHINE = re.compile(r"(m|mc|mach|machine|maschine|maquina|机器|设备|机床)m?[0-9]+")
_JOB = re.compile(r"(j|job|order|part|product|工件|作业|订单)j?[0-9]+")
_STEP = re.compile(r"(o|op|oper|operation|step|task|time|duration|工序|时间)[0-9]+|第.+道?工序")
_STAGE = re.compile(r"(stage|阶段)[0-9]+")
_IN_SERIES = re.compile(r"(.*?) ?(?:[0-9]+|\b[a-z])")
_EQUIPMENT = re.compile(
    r"(lathe|mill|saw|drill|grind|press|oven|furnace|kiln|robot|laser|weld|paint|cut|turn|bend|"
    r"polish|finish|assembl|pack|wash|mix|print|punch|router|bench|manual|cnc|vmc|hmc|edm|inspect|"
    r"test|bor|sew|dry)(e|s|y|[a-z]?er|[a-z]?ing|ion)?|.+[床机炉]"
)


def is_machine_label(label: object) -> bool:
    """Say whether a label is like M3 or Machine 3."""
    return _MACHINE.fullmatch(parse_heading(str(label)).stem) is not None


def is_job_label(label: object) -> bool:
    """Say whether a label is like J3 or Job 3."""
    return _JOB.fullmatch(parse_heading(str(label)).stem) is not None


def is_step_label(label: object) -> bool:
    """Say whether a label is like O3 or Step 3."""
    return _STEP.fullmatch(parse_heading(str(label)).stem) is not None


def is_stage_label(label: object) -> bool:
    """Say whether a label is like Stage 3."""
    return _STAGE.fullmatch(parse_heading(str(label)).stem) is not None


def is_equipment(label: str) -> bool:
    """Say whether a label holds a word such as lathe or welding."""
    return any(map(_EQUIPMENT.fullmatch, parse_heading(label).words.split()))


def in_series(labels: Iterable[str]) -> set[str]:
    """Return the labels that differ from another only in a last number or letter, as L1 and L2."""
    matches = {label: _IN_SERIES.fullmatch(_without_unit(label)) for label in labels}
    stems = {label: match[1] for label, match in matches.items() if match}
    # A and B are a series, but M and T stand for words.
    letters = "".join(
        sorted(label.casefold() for label in stems if len(label) == 1 and label.isalpha())
    )
    if letters not in ascii_lowercase:
        stems = {label: stem for label, stem in stems.items() if len(label) > 1 or label.isdigit()}
    counts = Counter(stems.values())
    return {label for label, stem in stems.items() if counts[stem] > 1}


def machine_number(text: str) -> str:
    """Return 2 for 2.0, as a data frame writes the numbers of a column that has a gap."""
    return text[:-2] if text.endswith(".0") and text[:-2].lstrip("-").isdigit() else text


def counts_from_start(cells: Sequence[Cell]) -> bool:
    """Say whether cells hold 0, 1, 2 and so on, or 1, 2, 3, in any order and perhaps repeated."""
    distinct = {machine_number(str(cell)) for cell in set(cells)}
    return any(distinct == {str(first + n) for n in range(len(distinct))} for first in (0, 1))


def is_an_order(cells: Sequence[Cell]) -> bool:
    """Say whether cells name each of several machines once, by their numbers."""
    return len(set(cells)) == len(cells) > 1 and counts_from_start(cells)


def natural_order(name: str) -> list[tuple[int, str]]:
    """Return a key that puts M2 before M10."""
    parts = re.split("([0-9]+)", name)
    return [(len(part) if part.isdigit() else 0, part) for part in parts]


def _without_unit(label: str) -> str:
    return parse_heading(re.sub(r"[(\[].*", "", label)).words
