"""The shop's own constraints. What has happened is not held against a plan, nor what is skipped."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from operator import attrgetter

from fjsp.domain.checking.violation import violation
from fjsp.domain.constraint_types import (
    Consecutive,
    Constraint,
    DifferentMachines,
    NoOverlap,
    Precedence,
    SameMachine,
    SameOrder,
)
from fjsp.domain.index.schedule import ScheduleIndex
from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import counted, listed
from fjsp.domain.overtaking import overtaken
from fjsp.domain.report import Kind, Violation
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import to_ticks

Line = ScheduledOperation
Span = tuple[float, float]


def constraints(plan: ScheduleIndex) -> Iterator[Violation]:
    """Report each constraint that is broken."""
    for constraint in plan.shop.stated_constraints:
        yield from violations_of(plan, constraint)


def violations_of(plan: ScheduleIndex, constraint: Constraint) -> Iterator[Violation]:
    """Report how one constraint is broken."""
    lines = [*filter(None, map(plan.by_key.get, constraint.named_operations))]
    match constraint:
        case Precedence() if len(lines) == 2:
            yield from _precedence(plan.shop, constraint, *lines)
        case SameMachine():
            yield from _same_machine(plan.shop, "same_machine", lines)
        case DifferentMachines():
            yield from _different_machines(plan.shop, lines)
        case Consecutive():
            yield from _consecutive(plan, lines)
        case NoOverlap():
            jobs = {name: plan.of(name) for name in constraint.jobs if name in plan.shop.jobs}
            yield from _no_overlap(plan.shop, [*jobs.items(), *((o.key, [o]) for o in lines)])
        case SameOrder():
            yield from _same_order(plan, constraint.machines)


def _span(line: Line) -> Span:
    return line.start, line.end


def _precedence(
    shop: ShopIndex, rule: Precedence, before: Line, after: Line
) -> Iterator[Violation]:
    (first, second), actual = rule.points, shop.reported.get(after.key)
    if actual and before.key in shop.reported:
        return
    since, until = getattr(before, first), getattr(after, second)
    lag, has_passed = (
        to_ticks(until) - to_ticks(since),
        actual and getattr(actual, second) is not None,
    )
    if lag < to_ticks(rule.min_lag) and not (has_passed and rule.min_lag >= 0):
        bound, fault = rule.min_lag, "sooner"
    elif rule.max_lag is not None and lag > to_ticks(rule.max_lag):
        bound, fault = rule.max_lag, "later"
    else:
        return
    ticks = to_ticks(bound)
    offset = f"{shop.lasting(abs(ticks))} {'after' if ticks > 0 else 'before'} " * bool(ticks)
    message = (
        f"{after.key} {second}s at {shop.at(until)}, but may {second} no {fault} than {offset}"
        f"{before.key} {first}s, which is at {shop.at(since)}."
    )
    yield violation("precedence", message, before, after)


def _same_machine(shop: ShopIndex, kind: Kind, lines: Sequence[Line]) -> Iterator[Violation]:
    """The rest follows the last of them that has begun, or else the first."""
    begun = [line for line in lines if line.key in shop.reported]
    for model in begun[-1:] or lines[:1]:
        for line in lines:
            if line.machine != model.machine and line.key not in shop.reported:
                message = (
                    f"{line.key} is on {line.machine}, but must be on the same machine as "
                    f"{model.key}, which is on {model.machine}."
                )
                yield violation(kind, message, model, line)


def _different_machines(shop: ShopIndex, lines: Sequence[Line]) -> Iterator[Violation]:
    users: dict[str, Line] = {}
    for line in sorted(lines, key=lambda each: each.key not in shop.reported):
        if (
            other := users.setdefault(line.machine, line)
        ) is not line and line.key not in shop.reported:
            message = (
                f"{other.key} and {line.key} need different machines, "
                f"but both are on {line.machine}."
            )
            yield violation("different_machines", message, other, line)


def _consecutive(plan: ScheduleIndex, lines: Sequence[Line]) -> Iterator[Violation]:
    shop = plan.shop
    lines = lines[max((n for n, o in enumerate(lines) if o.key in shop.reported), default=0) :]
    yield from _same_machine(shop, "consecutive", lines)
    for first, second in (pair for pair in pairwise(lines) if pair[0].machine == pair[1].machine):
        must = f"{second.key} must directly follow {first.key} on {second.machine}"
        if (
            _span(second) <= _span(first)
            and not first.start == first.end == second.end == second.start
        ):
            when = "before" if _span(second) < _span(first) else "together with"
            yield violation("consecutive", f"{must}, but runs {when} it.", first, second)
            continue
        queue = plan.on(first.machine)
        between = [o for o in queue if _span(first) < _span(o) < _span(second)]
        between += (o for o in plan.load_of(first) if o is not first is not lines[0])
        if between := [line for line in between if line.key not in shop.reported]:
            others = f"{listed([o.key for o in between])} {'run' if between[1:] else 'runs'}"
            yield violation(
                "consecutive", f"{must}, but {others} between them.", first, between[0], second
            )


def _no_overlap(
    shop: ShopIndex, groups: Sequence[tuple[object, Sequence[Line]]]
) -> Iterator[Violation]:
    """Each group that has not begun is reported with the one that is in its way for longest."""
    spans = [
        (
            lines[0].start,
            max(o.end for o in lines),
            any(o.key in shop.reported for o in lines),
            number,
        )
        for number, (_, lines) in enumerate(groups)
        if lines
    ]
    holders: dict[bool, tuple[float, int]] = {}
    for start, end, has_begun, number in sorted(spans):
        rivals = (each for is_begun, each in holders.items() if not (is_begun and has_begun))
        until, holder = max(rivals, default=(start, number))
        if start < until:
            (name, own), (other, theirs) = groups[number], groups[holder]
            message = (
                f"{name} starts at {shop.at(start)}, while {other} is under way until "
                f"{shop.at(until)}, but the two may not overlap."
            )
            yield violation("no_overlap", message, max(theirs, key=attrgetter("end")), own[0])
        holders[has_begun] = max((end, number), holders.get(has_begun, (end, number)))


def _same_order(plan: ScheduleIndex, machines: Sequence[str]) -> Iterator[Violation]:
    """Each pair of jobs is named once, and each job that comes unequally often."""
    shop, named = plan.shop, set[frozenset[str]]()
    exempt = overtaken(shop.whole.operations, shop.whole.reported, machines)
    visits: dict[str, dict[str, list[Line]]] = {name: {} for name in machines}
    for machine, by_job in visits.items():
        for line in (each for each in plan.on(machine) if each.job not in exempt):
            by_job.setdefault(line.job, []).append(line)
    for first, second in combinations(visits.values(), 2):
        for jobs, message, lines in _differences(first, second):
            if frozenset(jobs) not in named and any(o.key not in shop.reported for o in lines):
                named.add(frozenset(jobs))
                yield violation("same_order", message, *lines)


def _differences(
    first: Mapping[str, list[Line]], second: Mapping[str, list[Line]]
) -> Iterator[tuple[list[str], str, list[Line]]]:
    pairs: list[tuple[Line, Line]] = []
    for job, (here, there) in {
        job: (own, second[job]) for job, own in first.items() if job in second
    }.items():
        if len(here) == len(there):
            pairs += zip(here, there, strict=True)
        else:
            message = (
                f"Jobs must pass {here[0].machine} and {there[0].machine} in one sequence, but "
                f"{job} has {counted(len(here), 'operation')} on the first "
                f"and {len(there)} on the second."
            )
            yield [job], message, [*here, *there]
    pairs.sort(key=lambda pair: (_span(pair[0]), _span(pair[1])))
    for (a, later), (b, sooner) in pairwise(pairs):
        if _span(sooner) < _span(later):
            message = (
                f"{a.job} goes before {b.job} on {a.machine}, but after it on {later.machine}, "
                "where jobs must keep the same order."
            )
            yield [a.job, b.job], message, [a, b, sooner, later]
