"""Instances and schedules as JSON."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from fjsp.domain.errors import FjspError
from fjsp.domain.index.fields import OPERATION_FIELDS, fields_in_use
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.machine import Machine
from fjsp.domain.resource import Resource
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.support.size_limits import MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import quoted
from fjsp.io.formats import peer_json
from fjsp.io.origins import mention_offset, moved, offset_given, offset_of
from fjsp.io.several import choose
from fjsp.io.source import Source
from fjsp.io.versions import VERSION, version_for

MAX_NESTING = 32

_INSTANCE, _SCHEDULE = "fjsp-instance", "fjsp-schedule"
_ENCODER = json.JSONEncoder(ensure_ascii=False)
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_STRING_OR_SPACE = re.compile(r'"(?:[^"\\]|\\.)*+"?|([\xa0\u202f\u200b\ufeff])', re.DOTALL)


def read_instance(source: Source) -> Instance:
    """Read a shop of ours or of a peer's, who may keep several in one file by their names."""
    with source.place.blamed():
        if source.text.count('"durations"') > MAX_OPERATIONS:
            raise FjspError(TOO_MANY_OPERATIONS)
        document, name = _parse(source), source.stem
        if (
            isinstance(document, dict)
            and document
            and all(map(peer_json.is_known, document.values()))
        ):
            name, document = choose(document, source.options.instance, source.place)
        if peer_json.is_known(document):
            return peer_json.read(document, name)
        return Instance.model_validate(_fields(document, _INSTANCE))


def read_schedule(source: Source, instance: Instance) -> Schedule:
    """Read a schedule for a shop."""
    with source.place.blamed():
        document = _fields(_parse(source), _SCHEDULE)
        start, unit = document.pop("start", None), document.pop("time_unit", None)
        offset = offset_of(instance, start, unit)
        mention_offset(source.place, instance, offset)
        offset = offset_given(instance, source.options) if start is None else offset
        if extra := document.keys() - {"operations", "makespan"}:
            raise FjspError(f"{quoted(min(extra))} is not a field of a schedule")
        if "makespan" in document:
            document["stated_makespan"] = document.pop("makespan")
        return moved(Schedule(instance=instance, **document), offset)


def is_schedule(source: Source) -> bool:
    """Say whether a file has the members of a schedule, and no others."""
    document = _fields(_parse(source), _SCHEDULE)
    return {"operations"} <= document.keys() <= {"operations", "makespan", "start", "time_unit"}


def lacks_start(source: Source) -> bool:
    """Say whether a file is a JSON schedule that does not say when its time 0 is."""
    return source.is_json and not re.search(r'"time_unit"\s*:', source.text)


def write_instance(shop: Instance) -> str:
    """Write a shop, leaving out the fields that have their defaults."""
    unused = OPERATION_FIELDS.keys() - fields_in_use(
        shop_index(shop)
    )  # That spares comparing them.
    exclude: Any = {"jobs": {"__all__": {"operations": {"__all__": unused}}}}
    fields = shop.model_dump(mode="json", exclude_defaults=True, exclude=exclude)
    owners: list[Machine | Resource] = [*shop.machines, *shop.resources]
    for owner, written in zip(
        owners, fields["machines"] + fields.get("resources", []), strict=True
    ):
        if owner.shifts:
            written["shifts"] = [
                each.model_dump(mode="json", exclude_none=True) for each in owner.shifts
            ]
    in_order = dict(sorted(fields.items(), key=lambda f: (f[0] == "jobs", isinstance(f[1], list))))
    return _dump(_INSTANCE, version_for(shop), in_order)


def write_schedule(schedule: Schedule) -> str:
    """Write a schedule. If its shop has a start, it says that its times count from then."""
    stated = schedule.stated_makespan
    makespan = schedule.makespan if stated is None else stated
    names = [*ScheduledOperation.model_fields]
    operations = [{name: getattr(line, name) for name in names} for line in schedule.operations]
    for line in operations:
        if not line["resources"]:
            del line["resources"]
    fields, shop = {"makespan": makespan, "operations": operations}, schedule.instance
    if shop.start is None:
        has_resources = any(line.resources for line in schedule.operations)
        return _dump(_SCHEDULE, 2 if has_resources else 1, fields)
    clock = {"start": shop.start.isoformat(), "time_unit": shop.time_unit}
    return _dump(_SCHEDULE, 2, clock | fields)


def _dump(kind: str, version: int, fields: Mapping[str, Any]) -> str:
    """Put each machine, job and operation on a line of its own."""

    def spell(value: Any, indent: str) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            items = f",\n{indent}  ".join(spell(item, f"{indent}  ") for item in value)
            return f"[\n{indent}  {items}\n{indent}]"
        if isinstance(value, dict) and isinstance(value.get("operations"), list):
            return (
                f"{{{', '.join(f'{json.dumps(k)}: {spell(v, indent)}' for k, v in value.items())}}}"
            )
        return _ENCODER.encode(value)

    document = {"format": kind, "version": version, **fields}
    members = (f'  "{name}": {spell(value, "  ")}' for name, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _parse(source: Source) -> Any:
    _limit_nesting(source.text)
    text = source.text
    if not text.isascii():
        text = _STRING_OR_SPACE.sub(lambda match: " " if match[1] else match[0], text)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = source.place._replace(line=error.lineno)
        raise place.error(f"not valid JSON at character {error.colno}: {error.msg}") from None
    if "\\ud" in text.lower() and _HALF_CHARACTER.search(json.dumps(document, ensure_ascii=False)):
        raise FjspError("a \\u escape stands for half of a character")
    return document


def _fields(document: object, kind: str) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise FjspError(f'expected an object that begins {{"format": "{kind}", ...')
    if (found := document.pop("format", kind)) != kind:
        raise FjspError(f'its format is {quoted(found)}, but "{kind}" is needed here')
    version = document.pop("version", VERSION)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise FjspError(f"the version, {quoted(version)}, must be a number from 1")
    if version > VERSION:
        raise FjspError(
            f"the file has version {version}, and this release reads up to {VERSION}; upgrade fjsp"
        )
    return document


def _limit_nesting(text: str) -> None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", _STRING_OR_SPACE.sub("", text)):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_NESTING:
            raise FjspError(f"the JSON is nested deeper than the limit of {MAX_NESTING}")


def _integer(digits: str) -> float:
    # `int` raises on thousands of digits; as a float they reach the validator and its message.
    return int(digits) if len(digits) < 20 else float(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise FjspError(f"the key {quoted(key)} is given twice in one object")
    return members
