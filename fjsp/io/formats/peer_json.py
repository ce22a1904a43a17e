"""The JSON of JobShopLib, of SchedulingLab and of ScheduleOpt/benchmarks."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.support.size_limits import MAX_MACHINES, MAX_OPERATIONS, TOO_MANY_OPERATIONS
from fjsp.io.errors import quoted
from fjsp.io.formats import assembly
from fjsp.io.formats.number_lines import Alternatives, job_fields

Document = Mapping[str, Any]

_TIMES = ("duration", "processing", "processing_time", "time")
_DESCRIPTIONS = ("metadata", "bounds", "optimum", "lower_bound", "upper_bound", "year", "seed")


class _Shop(NamedTuple):
    """Routes, or else numbered operations with arcs between them."""

    routes: list[list[Alternatives]]
    arcs: list[assembly.Arc] | None = None


class _Peer(NamedTuple):
    """How to read a document, and the members that this accounts for."""

    read: Callable[[Document], _Shop]
    members: tuple[str, ...]


def is_known(document: object) -> bool:
    """Say whether a document is a shop of one of the peers."""
    return isinstance(document, dict) and _peer(document) is not None


def read(document: Document, name: str) -> Instance:
    """Read a shop that `is_known`. Things are named `J1`, `O1` and `M1`."""
    peer = _peer(document)
    assert peer is not None
    _require_only(document, (*peer.members, *_DESCRIPTIONS))
    routes, arcs = peer.read(document)
    if sum(map(len, routes)) > MAX_OPERATIONS:
        raise FjspError(TOO_MANY_OPERATIONS)
    names = _machine_names(routes, document.get("machines"))
    jobs = (
        job_fields(routes, names) if arcs is None else assembly.job_fields(routes[0], arcs, names)
    )
    if isinstance(stated := document.get("jobs"), int) and stated != len(jobs):
        raise FjspError(f'"jobs" is {stated}, but the operations make {len(jobs)}')
    name = str(document.get("name") or document.get("instance") or name)
    return Instance.model_validate({"name": name, "machines": [*names.values()], "jobs": jobs})


def _peer(document: Document) -> _Peer | None:
    if "duration_matrix" in document and "machines_matrix" in document:
        return _Peer(_job_shop_lib, ("duration_matrix", "machines_matrix"))
    if isinstance(_first(document.get("jobs")), list):
        return _Peer(_scheduling_lab, ("jobs", "machines"))
    for rows in ("data", "operations"):
        row = _first(document.get(rows))
        if isinstance(row, dict) and "duration" in row and "start" not in row:
            return _Peer(_schedule_opt, (rows, "precedences", "jobs", "machines"))
    return None


def _job_shop_lib(document: Document) -> _Shop:
    """Two matrices. An operation has a machine or a list of them, and one time."""
    routes = []
    for machines, times in _together(document["machines_matrix"], document["duration_matrix"]):
        route = []
        for machine, time in _together(machines, times):
            choice = machine if isinstance(machine, list) else [machine]
            route.append({_number(each, "a machine"): time for each in choice})
        routes.append(route)
    return _Shop(routes)


def _scheduling_lab(document: Document) -> _Shop:
    """Jobs are lists of operations, and an operation is an option or a list of them."""
    routes: list[list[Alternatives]] = []
    for job in document["jobs"]:
        routes.append([])
        for options in _list(job, "a job"):
            routes[-1].append({})
            for option in options if isinstance(options, list) else [options]:
                _add_option(routes[-1][-1], option, ())
    return _Shop(routes)


def _schedule_opt(document: Document) -> _Shop:
    """A row for each option. Precedences join the operations, or else they count in their job."""
    arcs = [_arc(each) for each in _list(document.get("precedences", []), "precedences")]
    operations: dict[int, dict[int, Alternatives]] = defaultdict(lambda: defaultdict(dict))
    owners: dict[int, object] = {}
    for row in document.get("data") or document["operations"]:
        job = 0 if "precedences" in document else _member(row, "job")
        number = _member(row, "operation")
        if "precedences" in document and owners.setdefault(number, row.get("job")) != row.get(
            "job"
        ):
            raise FjspError(
                f'two jobs have an operation {number}; beside "precedences", '
                "each operation needs a number of its own"
            )
        times = operations[job][number]
        _add_option(times, row, ("job", "operation", "step", "option"))
    routes = [[steps[n] for n in sorted(steps)] for _, steps in sorted(operations.items())]
    if "precedences" not in document:
        return _Shop(routes)
    nodes = {number: node for node, number in enumerate(sorted(operations[0]))}
    if missing := {number for arc in arcs for number in arc[:2]} - nodes.keys():
        raise FjspError(f"a precedence names operation {min(missing)}, which has no row")
    return _Shop(routes, [(nodes[before], nodes[after], job) for before, after, job in arcs])


def _arc(precedence: Any) -> assembly.Arc:
    if isinstance(precedence, dict):
        _require_only(precedence, ("before", "after", "job", "label"))
        job = precedence.get("job", precedence.get("label"))
        precedence = [precedence.get("before"), precedence.get("after"), job]
    if not isinstance(precedence, list) or len(precedence) not in (2, 3):
        raise FjspError(f"a precedence is two operations and a job, not {quoted(precedence)}")
    before, after, job, *_ = *precedence, None
    label = job if job is None or isinstance(job, str) else _number(job, "a precedence's job")
    return _number(before, "an operation"), _number(after, "an operation"), label


def _add_option(times: Alternatives, option: Any, labels: tuple[str, ...]) -> None:
    machine = _member(option, "machine")
    key = next((key for key in _TIMES if key in option), None)
    if key is None:
        raise FjspError(f"{quoted(option)} has no duration")
    _require_only(option, ("machine", key, *labels))
    if times.setdefault(machine, option[key]) != option[key]:
        raise FjspError(f"an operation has two different times on machine {machine}")


def _machine_names(routes: list[list[Alternatives]], stated: object) -> dict[int, str]:
    """Machines count from 0, unless the stated number of them rules that out."""
    used = {machine for route in routes for times in route for machine in times} or {0}
    count = max(used) + 1 if stated is None else _number(stated, '"machines"')
    first = int(0 not in used and max(used) == count)
    if count > MAX_MACHINES:
        raise FjspError(f"{count:,} machines are past the limit of {MAX_MACHINES:,}")
    if max(used) >= first + count:
        raise FjspError(f'there is no machine {max(used)}: "machines" is {count}')
    return {first + index: f"M{index + 1}" for index in range(count)}


def _require_only(members: Document, known: tuple[str, ...]) -> None:
    for key, value in members.items():
        if key not in known and _holds_numbers(value):
            raise FjspError(f"{quoted(key)} may change the plan and is not read; remove it")


def _holds_numbers(value: object) -> bool:
    """Say whether a value is or contains a number other than 0."""
    if isinstance(value, list | dict):
        return any(map(_holds_numbers, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float) and value != 0


def _together(machines: object, times: object) -> list[tuple[Any, Any]]:
    first, second = _list(machines, "machines_matrix"), _list(times, "duration_matrix")
    if len(first) != len(second):
        raise FjspError("machines_matrix and duration_matrix differ in shape")
    return list(zip(first, second, strict=True))


def _first(value: object) -> object:
    return value[0] if isinstance(value, list) and value else None


def _list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise FjspError(f"{what} must be a list, not {quoted(value)}")
    return value


def _member(row: object, key: str) -> int:
    if not isinstance(row, dict) or key not in row:
        raise FjspError(f'expected an object with "{key}", not {quoted(row)}')
    return _number(row[key], f'"{key}"')


def _number(value: object, what: str) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is not int or value < 0:
        raise FjspError(f"{what} must be a whole number from 0, not {quoted(value)}")
    return value
