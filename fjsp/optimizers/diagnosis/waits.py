"""Greatest waits and blocking that no moment suits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product, starmap

from fjsp.domain.constraints.primitives import Arc, MaxLag
from fjsp.domain.constraints.rules import Rule
from fjsp.domain.index.timing import setup_between
from fjsp.domain.names import OperationKey, listed
from fjsp.optimizers.diagnosis.earliest import Earliest, Facts
from fjsp.optimizers.diagnosis.minimal import minimal
from fjsp.optimizers.hard_limits import Conflict, limits_that_are, spell_conflict


def too_far(facts: Facts) -> Iterator[Conflict]:
    """Yield the maximum lags that are shorter than the least, with the shortest trip."""
    shop, constraints = facts.shop, facts.shop.constraints
    for rule, arcs, most in limits_that_are(MaxLag, shop, facts.limits):
        for before, after in _still_waiting(facts, arcs):
            least, lag = constraints.lag(before, after), constraints.min_lags.get((before, after))
            if constraints.machine_lags:
                pairs = product(facts.works(before), facts.works(after))
                least += min(starmap(constraints.trip, pairs))
            if least > most:
                parts = [f"its {lag.rule.noun}"] if lag else []
                parts += (f"the {each.rule.noun}" for each in constraints.machine_lags)
                verb = "take" if parts[1:] else "takes"
                yield Conflict(
                    (rule,),
                    f"{spell_conflict([rule])}: it is {shop.lasting(most)}, but {listed(parts)} "
                    f"{verb} {shop.lasting(least)} before {after} can start",
                )
                break


def in_no_shift(facts: Facts) -> Iterator[Conflict]:
    """Yield the waits that tie work together so that it fits into no week's working hours."""
    shop = facts.shop
    calendars = [*shop.calendars.values(), *shop.resource_calendars.values()]
    constraints = shop.constraints
    if not constraints.max_lags or not (week := max(each.week for each in calendars)):
        return
    # From then on every week is the same. So work that fits anywhere can begin in the first.
    moments = [*map(constraints.release, constraints.earliest_starts), *facts.free.values()]
    lag = max([0, *(each.ticks for each in constraints.min_lags.values())])
    settled = max(moments) + lag + max(constraints.trips, default=0) + 1
    settled = max(settled, *(each.settled for each in calendars))

    def never_fit(waits: list[Rule], known: Facts) -> bool:
        runs = (Earliest(known, keys, tied, settled) for keys, tied in _runs(facts, waits))
        return any(min(run.start.values()) >= settled + week for run in runs)

    own = facts.afresh()
    for _, tied in _runs(facts, facts.limits):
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
            limits = tuple(Rule("blocking", *part) for part in keys[: len(machines) + 1])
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
        limits = (Rule("blocking", *key),)
        yield Conflict(
            limits,
            f"{spell_conflict(limits)}: it keeps {machine} until {successor} starts there, but "
            f"{machine} needs {shop.lasting(setup)} to be set up between the two",
        )


def _takes_a_machine(facts: Facts, key: OperationKey) -> bool:
    works = facts.works(key).items()
    machines = facts.shop.machines
    return all(
        w.ticks and not (machines[m].batch_capacity or machines[m].unlimited) for m, w in works
    )


def _still_waiting(facts: Facts, arcs: Iterable[Arc]) -> list[Arc]:
    """Return the arcs at neither end of which work has begun."""
    return [arc for arc in arcs if facts.past.fixed.keys().isdisjoint(arc)]


def _runs(facts: Facts, waits: Sequence[Rule]) -> Iterator[tuple[list[OperationKey], list[Rule]]]:
    """Yield each set of operations that some waits tie together, in order, with those waits."""
    tied = defaultdict[OperationKey, list[OperationKey]](list)
    own = defaultdict[OperationKey, list[Rule]](list)
    for rule, arcs, _ in limits_that_are(MaxLag, facts.shop, waits):
        for before, after in _still_waiting(facts, arcs):
            tied[before].append(after)
            tied[after].append(before)
            own[before].append(rule)
    while tied:
        run, stack = [], [next(iter(tied))]
        while stack:
            if (key := stack.pop()) in tied:
                run.append(key)
                stack += tied.pop(key)
        run.sort(key=facts.places.__getitem__)
        yield run, [*dict.fromkeys(rule for key in run for rule in own[key])]
