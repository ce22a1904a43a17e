"""The headings that speak of people and tools, which are made up of a noun and its attributes."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from fjsp.io.tables.headings import parse_heading

PEOPLE = (
    "operators?|workers?|employees?|technicians?|persons?|people|staff|personnel|crews?|labou?r|"
    "manpower|workforce|machinists?|bediener|werker|mitarbeiter|personal|operarios?|operateurs?|"
    "工人|操作员|操作工|操作人员|人员|员工"
)
TOOLS = (
    "tools?|tooling|fixtures?|dies?|mou?lds?|jigs?|werkzeuge?|vorrichtung(?:en)?|outils?|"
    "herramientas?|模具|夹具|刀具|工装"
)
SKILLS = (
    "skills?|skillsets?|qualifications?|competenc(?:e|es|y|ies)|certifications?|"
    "qualifikation(?:en)?|技能"
)
_ROLES = "type|class|group|pool|role|category|team"
_CHOICE = "eligible|qualified|allowed|possible|available|capable|candidate|compatible|options|可选"
_SPARE = "alt|alternate|alternatives?|backup"
_DEMAND = "required|requires|requirements?|needed|needs|req|reqd"
_NAMING = "names?|ids?|no|codes?|list|idx|index|编号|名称|姓名"
_FILLER = re.compile(
    f"{_CHOICE}|{_SPARE}|{_DEMAND}|{_NAMING}|{_ROLES}|assigned|primary|main|default|machine|set"
)
_NOUNS = {
    "setter": "setters?|einrichter|setup (?:operator|technician|person|crew|worker)s?",
    "operator": f"{PEOPLE}|assigned to|assignee|who|operated by",
    "skill": SKILLS,
    "tool": TOOLS,
    "needs": "needs|resources|helpers?|(?:second|secondary|additional|extra|shared) resources?",
}
_CREW_SIZE = re.compile(
    f"(?:(?:{_DEMAND}|min) )?(?:(?:no of|no|n|qty of) (?:{PEOPLE})|(?:{PEOPLE}) "
    f"(?:count|qty|quantity|size|per machine)|headcount|manning|人数)(?: (?:{_DEMAND}))?"
)
_PLURAL = re.compile(r"(s|people|staff|personnel|crew|labou?r|manpower|tooling)$")


class NeedHeading(NamedTuple):
    """What the heading of a column of needs says.

    Attributes:
        field: What `--column` would call it.
        noun: Its main word, which tells a tool from a fixture.
        is_plural: Whether it speaks of several.
        is_choice: Whether it says that a list is one to choose from.
        is_demand: Whether it says that something is required.
        is_spare: Whether it names stand-ins for those of another column.
        is_label: Whether it says that its cells are names or codes.
    """

    field: str
    noun: str = ""
    is_plural: bool = False
    is_choice: bool = False
    is_demand: bool = False
    is_spare: bool = False
    is_label: bool = False


@lru_cache(maxsize=4096)
def need_heading(label: str) -> NeedHeading | None:
    """Take a heading apart, if it is one of people or tools."""
    heading = parse_heading(label.replace("(s)", ""))
    if heading.unit or "%" in label:
        return None
    text = re.sub("(可选|编号|名称|姓名)", r" \1 ", heading.words.replace("set up", "setup"))
    words = text.split()[:8]
    if _CREW_SIZE.fullmatch(" ".join(words)):
        return NeedHeading("crew_size")

    def has(pattern: str) -> bool:
        return any(re.fullmatch(pattern, word) for word in words)

    noun = " ".join(word for word in words if not _FILLER.fullmatch(word))
    for field, pattern in _NOUNS.items():
        if re.fullmatch(pattern, noun) or re.fullmatch(pattern, " ".join(words)):
            marks = has(f"{_CHOICE}|{_SPARE}"), has(_DEMAND), has(_SPARE), has(_NAMING)
            field = "skill" if field == "operator" and has(_ROLES) else field
            return NeedHeading(field, noun.removesuffix("s"), bool(_PLURAL.search(noun)), *marks)
    return None


def speaks_of(pattern: str, text: str) -> bool:
    """Say whether any word of a text is one of some."""
    return any(re.fullmatch(pattern, word) for word in parse_heading(text).words.split())


def heads(*fields: str) -> Callable[[str], bool]:
    """Return a test for the headings of some kinds of need."""
    return lambda label: (need_heading(label) or NeedHeading("")).field in fields
