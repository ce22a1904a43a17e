"""Greatest waits and blocking that no moment suits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fjsp.domain.index.timing import setup_between, wait_after
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.time.ticks import to_ticks
from fjsp.optimizers.diagnosis.earliest import Earliest, Facts
from fjsp.optimizers.diagnosis.minimal import minimal
from fjsp.optimizers.hard_limits import Conflict, Limit, key_of, spell_conflict


def too_far(facts: Facts) -> Iterator[Conflict]:
    """Yield the waits that are shorter than the lag and the shortest trip."""
    shop = facts.shop
    for key, most in shop.max_waits.items() if shop.travel else ():
        for successor in _still_waiting(facts, key):
            pairs = ((a, b) for a in facts.works(key) for b in facts.works(successor))
            least = min(wait_after(shop, key, *pair) for pair in pairs)
            if least > to_ticks(most):
                limits = (Limit("max_wait", *key),)
                takes = (
                    "its lag and the travel take"
                    if shop.operations[key].lag
                    else "the travel takes"
                )
                yield Conflict(
                    limits,
                    f"{spell_conflict(limits)}: it is {shop.lasting(to_ticks(most))}, but {takes} "
                    f"{shop.lasting(least)} before {successor} can start",
                )
                break


def in_no_shift(facts: Facts) -> Iterator[Conflict]:
    """Yield the waits that tie work together so that it fits into no week's working hours."""
    shop = facts.shop
    calendars = [*shop.calendars.values(), *shop.resource_calendars.values()]
    if not shop.max_waits or not (week := max(each.week for each in calendars)):
        return
    # From then on every week is the same. So work that fits anywhere can begin in the first.
    moments = [*(job.release for job in shop.jobs.values()), *(o.end for o in facts.busy.values())]
    lag = max(operation.lag for operation in shop.operations.values())
    trip = max([0, *(time for row in shop.travel.values() for time in row.values())])
    settled = to_ticks(max(facts.past.now, *moments) + lag + trip) + 1
    settled = max(settled, *(each.settled for each in calendars))

    def never_fit(waits: list[Limit], known: Facts) -> bool:
        runs = (Earliest(known, keys, tied, settled) for keys, tied in _runs(facts, waits))
        return any(min(run.start.values()) >= settled + week for run in runs)

    waits = [Limit("max_wait", *key) for key in shop.max_waits if _still_waiting(facts, key)]
    own = facts.afresh()
    for _, tied in _runs(facts, waits):
        if own.retimings > 0 and never_fit(tied, own):
            limits = tuple(minimal(tied, lambda kept: never_fit(kept, facts.afresh())))
            work = [key for keys, _ in _runs(facts, limits) for key in keys]
            yield Conflict(
                limits,
                f"{spell_conflict(limits)}: no week's working hours have room for {listed(work)} "
                "so close together",
            )


def in_their_own_way(facts: Facts) -> Iterator[Conflict]:
    """Yield blocking that keeps a machine from the very work that would free it."""
    shop = facts.shop
    for key, before in shop.predecessors.items() if shop.blocking else ():
        if key not in facts.past.fixed:
            parts = [k for k in before if k in shop.blocking and k not in facts.past.fixed]
            yield from _too_many_parts(facts, key, parts) if parts[1:] else ()
            yield from (conflict for part in parts for conflict in _no_setup(facts, part, key))


def _too_many_parts(
    facts: Facts, key: OperationKey, parts: list[OperationKey]
) -> Iterator[Conflict]:
    """Blocking predecessors are all on their machines just before their successor starts."""
    rivals = defaultdict[frozenset[str], list[OperationKey]](list)
    for part in parts:
        if _takes_a_machine(facts, part):
            rivals[frozenset(facts.works(part))].append(part)
    for machines, keys in rivals.items():
        if len(keys) > len(machines):
            limits = tuple(Limit("blocking", *part) for part in keys[: len(machines) + 1])
            yield Conflict(
                limits,
                f"{spell_conflict(limits)}: each keeps its machine until {key} starts, and they "
                f"have only {listed(sorted(machines))} between them",
            )


def _no_setup(facts: Facts, key: OperationKey, successor: OperationKey) -> Iterator[Conflict]:
    shop, (machine, *others) = facts.shop, {**facts.works(key), **facts.works(successor)}
    if others or not (setup := setup_between(shop, machine, key, successor)):
        return
    # An instant step between the two could leave the machine set up for the second.
    if not facts.has_instant_steps:
        limits = (Limit("blocking", *key),)
        yield Conflict(
            limits,
            f"{spell_conflict(limits)}: it keeps {machine} until {successor} starts there, but "
            f"{machine} needs {shop.lasting(setup)} to be set up between the two",
        )


def _takes_a_machine(facts: Facts, key: OperationKey) -> bool:
    works = facts.works(key).items()
    return all(work.ticks and not facts.shop.machines[m].batch_capacity for m, work in works)


def _still_waiting(facts: Facts, key: OperationKey) -> list[OperationKey]:
    """Return the successors of an operation, where neither has begun."""
    fixed = facts.past.fixed
    return [] if key in fixed else [k for k in facts.shop.successors[key] if k not in fixed]


def _runs(facts: Facts, waits: Sequence[Limit]) -> Iterator[tuple[list[OperationKey], list[Limit]]]:
    """Yield each set of operations that some waits tie together, in order, with those waits."""
    tied = defaultdict[OperationKey, list[OperationKey]](list)
    for key in map(key_of, waits):
        for successor in _still_waiting(facts, key):
            tied[key].append(successor)
            tied[successor].append(key)
    own = {key_of(wait): wait for wait in waits}
    while tied:
        run, stack = [], [next(iter(tied))]
        while stack:
            if (key := stack.pop()) in tied:
                run.append(key)
                stack += tied.pop(key)
        run.sort(key=facts.places.__getitem__)
        yield run, [own[key] for key in run if key in own]
