"""The tables of `schema.toml`, and the headings that are known by a pattern and not by a list."""

import re
import tomllib
from collections.abc import Callable, Iterator
from importlib.resources import files
from typing import Any

from fjsp.io.tables.fields import Field, Schema
from fjsp.io.tables.headings import parse_heading, words_less_currency
from fjsp.io.tables.need_headings import PEOPLE, SKILLS, TOOLS, heads
from fjsp.io.tables.piece_headings import is_cycle_time, is_per_piece, is_run_time, is_setup

_NAMING = ("operator", "setter", "tool", "needs")
_IN_TITLES = {
    "{who}": f"(?:(?:{PEOPLE}|{TOOLS}|resources?) )",
    "{people}": PEOPLE,
    "{tools}": TOOLS,
    "{skills}": SKILLS,
}


def _is_only_a_unit(label: str) -> bool:
    heading = parse_heading(label)
    return bool(heading.unit) and not heading.stem


def _is_a_time(label: str) -> bool:
    return _is_only_a_unit(label) or is_run_time(label) or is_cycle_time(label)


def _is_hard(label: str) -> bool:
    return (
        parse_heading(label).aside == "hard" and OPERATIONS.by_name["due"].rank(label) is not None
    )


def _is_longest_wait(label: str) -> bool:
    return bool(re.fullmatch("(wait( time)?|lag) max(imum)?", parse_heading(label).words))


def _is_cost_rate(label: str) -> bool:
    return bool(re.fullmatch(r"cost rate( per \w+)?", words_less_currency(label)))


def _is_in_working_days(label: str) -> bool:
    wait = r"(lag|lag time|time lag|wait|wait time|wait after|move time|transport time)"
    return bool(
        re.fullmatch(rf"{wait} (in )?(working|work|business) ?days?", parse_heading(label).words)
    )


def _is_unit(label: str) -> bool:
    unit = r"(units?( of (measure|meas|time))?|uo ?m|u per m|ume?|einheit|zeiteinheit|单位)"
    nouns = r"((time|setup|run|cycle|duration|processing|base|order|stock|of|for|code|[0-9]) )*"
    return bool(re.fullmatch(f"{nouns}{unit} {nouns}", f"{parse_heading(label).words} "))


def _lists_skills(label: str) -> bool:
    return bool(
        re.fullmatch(rf"(\w+ )?({SKILLS})( [0-9]| name| list)?", parse_heading(label).words)
    )


_PATTERNS: dict[str, Callable[[str], bool]] = {
    "per_piece": is_per_piece,
    "setup": is_setup,
    "time": _is_a_time,
    "only_a_unit": _is_only_a_unit,
    "unit": _is_unit,
    "hard": _is_hard,
    "cost": lambda label: words_less_currency(label) == "cost on machine",
    "rate": _is_cost_rate,
    "max_wait": _is_longest_wait,
    "working_days": _is_in_working_days,
    "skills": _lists_skills,
    "person": heads("operator", "tool"),
    "anyone": heads(*_NAMING),
    "held": lambda label: heads(*_NAMING)(re.sub(r"(?i)^actual |[ _]?[0-9]$", "", label)),
    **{name: heads(name) for name in (*_NAMING, "skill", "crew_size")},
}


def _schemas(document: dict[str, Any]) -> Iterator[Schema]:
    words: dict[str, str] = {}
    for name, headings in document.pop("words").items():
        words[name] = headings.format(**words)
    known: dict[str, dict[str, dict[str, Any]]] = {}
    for key, table in document.items():
        fields = known[key] = dict(known.get(table.get("like"), {}))
        for name, own in table.get("field", {}).items():
            other = fields.get(name, {"kind": "name", "headings": ""})
            headings = own.get("headings", "{same}").format(**words, same=other["headings"])
            fields[name] = other | own | {"headings": headings}
        table.setdefault(
            "fields", document.get(table.get("like"), {}).get("fields", " ".join(fields))
        )
        yield Schema(
            table["titles"],
            tuple(_field(name, fields[name]) for name in table["fields"].split()),
            tuple(table.get("needed", "").split()),
            table.get("about", ""),
            re.sub(r"\{[a-z]+\}", lambda match: _IN_TITLES[match[0]], table.get("pattern", "")),
            tuple(table.get("filled_down", "").split()),
        )


def _field(name: str, given: dict[str, Any]) -> Field:
    texts = {key: " ".join(value.split()) for key, value in given.items() if isinstance(value, str)}
    pattern = _PATTERNS[given["pattern"]] if given.get("pattern") else None
    tidied: dict[str, Any] = given | texts | {"pattern": pattern}
    return Field(name, **tidied)


_TEXT = files(__package__).joinpath("schema.toml").read_text("utf-8")
SHEETS = {schema.name: schema for schema in _schemas(tomllib.loads(_TEXT))}
PLAN = SHEETS.pop("schedule")
OPERATIONS, ORDERS, MACHINES = SHEETS["operations"], SHEETS["orders"], SHEETS["machines"]
SHIFTS, DOWNTIME, HOLIDAYS = SHEETS["shifts"], SHEETS["downtime"], SHEETS["holidays"]
SETUPS, PROGRESS, PINS = SHEETS["setups"], SHEETS["progress"], SHEETS["pins"]
OPERATORS, TOOL_LIST, RESOURCES = SHEETS["operators"], SHEETS["tools"], SHEETS["resources"]
RESOURCE_SHIFTS, RESOURCE_DOWNTIME = SHEETS["resource shifts"], SHEETS["resource downtime"]
ABSENCES, TRAVEL, SHOP = SHEETS["absences"], SHEETS["travel"], SHEETS["shop"]
CONSTRAINTS, ROUTES = SHEETS["constraints"], SHEETS["alternative routes"]
OVERTIME, BILL = SHEETS["overtime"], SHEETS["bill of materials"]
STOCK, PURCHASES = SHEETS["stock"], SHEETS["purchase orders"]

# The fields by which a layout is told. The others never change one.
LAYOUT = OPERATIONS.only("job", "step", "operation", "machines", "machine", "per_piece", "duration")
OF_JOBS = ("line", "product", "quantity", "release", "deadline", "due", "priority", "weight")
NEEDS = (
    "operator",
    "tool",
    "skill",
    "crew_size",
    "setter",
    "needs",
    "all_of",
    "first",
    "hand_over",
)
OF_ROUTINGS = ("route", "transfer_batch", "max_lot", "scrap")
FLOWS = ("consumes", "produces")
ACTUALS = ("actual_machine", "actual_start", "actual_end", "done", "left", "remaining")
# An operation's own, with the model's field of each. "release" and "deadline" are its job's.
WINDOW = {"step_release": "release", "step_deadline": "deadline"}
PINNED = ("pinned_machine", "pinned_start")

_FILLER = re.compile(
    r"list|master|sheet|data|table|matrix|times?|info|pool|and|of|the|between|in|export|[0-9]+"
    r"|min|minutes|h|s|sec|seconds"
)


def schema_titled(title: str) -> Schema | None:
    """Return the schema of a sheet, if its title plainly says which that is."""
    every = parse_heading(title).words.split()[:8]
    words = [word for word in every if not _FILLER.fullmatch(word)]
    spaced = "".join(f"{word} " for word in words if word not in ("machine", "machines"))
    for schema in SHEETS.values():
        titles = {"".join(each.split()) for each in schema.titles.split(",")}
        if not titles.isdisjoint(["".join(every), "".join(words), spaced.replace(" ", "")]):
            return schema
    patterns = (each for each in SHEETS.values() if each.pattern)
    return next((each for each in patterns if re.fullmatch(each.pattern, spaced)), None)


def is_known_heading(cell: object) -> bool:
    """Say whether a cell could head a column of a routing or a plan."""
    is_first_machine = parse_heading(str(cell)).stem in ("machine0", "machine1", "machine2")
    return bool(OPERATIONS.field_for(cell) or PLAN.field_for(cell) or is_first_machine)
