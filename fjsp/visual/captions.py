"""What the pictures say in words about batches, crews, travel and hard limits."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice, starmap

from fjsp.domain.analysis.time_use import included_setup
from fjsp.domain.index.crews import meets_needs
from fjsp.domain.index.schedule import Load, ScheduleIndex
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.support.data import as_cell
from fjsp.domain.time.ticks import from_ticks, show_time, to_ticks
from fjsp.domain.time.wording import spell_roughly
from fjsp.visual.canvas import shortened
from fjsp.visual.duties import Duty
from fjsp.visual.lanes import spell_lanes
from fjsp.visual.trips import trips_to

Cell = Callable[[ScheduledOperation], str]


def batch_labels(load: Load) -> list[str]:
    """Return what may be written across a batch, the most telling first."""
    jobs = [shortened(job) for job in dict.fromkeys(line.job for line in load)]
    some = [f"{', '.join(jobs[:n])} +{len(jobs) - n}" for n in (4, 3, 2, 1) if n < len(jobs)]
    return [", ".join(jobs), *some, f"×{len(load)}"]


def fill(plan: ScheduleIndex, load: Load) -> str:
    """Say how full a batch machine is, such as "3 of 4". For other machines, say nothing."""
    shop = plan.shop
    machine = shop.machines.get(load[0].machine)
    if not machine or not machine.batch_capacity:
        return ""
    sizes = (shop.operations[line.key].size for line in load if line.key in shop.operations)
    size = from_ticks(sum(map(to_ticks, sizes)))
    return f"{show_time(size)} of {show_time(machine.batch_capacity)}"


def units(name: str, count: int) -> str:
    """Name one or several units of a resource."""
    return f"{count:,} × {name}" if count > 1 else name


def crew(plan: ScheduleIndex, line: ScheduledOperation, but: str | None = None) -> str:
    """Say who and what is on a line, such as "ann, setter (first 10 min)", but for one of them."""
    shop, names = plan.shop, plan.crew_of(line)
    if not names:
        return ""
    texts, counts = [*names], [1] * len(names)
    if meets_needs(shop, line.key, line.machine, names):
        for number, need in enumerate(shop.needs(line.key, line.machine)):
            counts[number] = need.count
            if need.first is not None:
                texts[number] += f" (first {shop.lasting(to_ticks(need.first))})"
    else:
        for name, count in plan.units_of(line).items():
            if name in names:  # The members of a relay are named together.
                counts[names.index(name)] += count - names.count(name)
    if but in names:
        del texts[names.index(but)], counts[names.index(but)]
    totals = dict.fromkeys(texts, 0)
    for text, count in zip(texts, counts, strict=True):
        totals[text] += count
    return ", ".join(starmap(units, totals.items()))


def units_on(duty: Duty, count: int) -> str:
    """Say which of a resource's units are on a duty: "#3", or "12 (#1-8, #13-16)"."""
    real = [block for block in duty.units if block.start < count]
    short = duty.size - sum(map(len, real))
    which = ", ".join(filter(None, [spell_lanes(real), f"{short:,} short" * bool(short)]))
    return f"{duty.size:,} ({which})" if duty.size > 1 else which


def details(plan: ScheduleIndex, line: ScheduledOperation) -> list[str]:
    """Return what there is to say of a line besides its machine and its times."""
    texts = [f"with {names}"] if (names := crew(plan, line)) else []
    if len(load := plan.load_of(line)) > 1:
        mates = [each.key for each in load if each is not line]
        texts.append(f"in a batch with {listed(mates, 3)} (load {fill(plan, load)})")
    for origin, start, end in trips_to(plan, line):
        texts.append(f"travel from {origin}: {plan.shop.lasting(end - start)}")
    if (most := plan.shop.constraints.tightest_max_lag(line.key)) is not None:
        wait = plan.shop.lasting(most)
        texts.append(f"then waits at most {wait}" if most else "then may not wait")
    if plan.blockage(line):
        texts.append(f"{line.machine} is blocked until {plan.shop.at(plan.leaves(line))}")
    if release := _release(plan, line):
        texts.append(f"not before {release}")
    if deadline := _deadline(plan, line):
        texts.append(f"deadline {deadline}")
    job, step = plan.shop.jobs.get(line.job), plan.shop.operations.get(line.key)
    for data in (job.data if job else {}, step.data if step else {}):
        texts += (f"{name}: {as_cell(value)}" for name, value in islice(data.items(), 8))
    return texts


def whereabouts(line: ScheduledOperation, at: Callable[[float], str]) -> str:
    """Say where, with whom and when a line runs."""
    people = f" with {' and '.join(line.resources)}" * bool(line.resources)
    return f"{line.machine}{people}, {at(line.start)} to {at(line.end)}"


def moves_on_by(plan: ScheduleIndex, line: ScheduledOperation) -> str:
    """Say by when a line's successors must start, if it has a greatest wait."""
    most = plan.shop.constraints.tightest_max_lag(line.key)
    return "" if most is None else plan.shop.at(from_ticks(to_ticks(line.end) + most))


def _release(plan: ScheduleIndex, line: ScheduledOperation) -> str:
    """Say when an operation is released, if that is later than its job is."""
    window = plan.shop.constraints.earliest_starts.get(line.key)
    is_own = window and window.rule.operation is not None
    return plan.shop.at(from_ticks(window.ticks)) if window and is_own else ""


def _deadline(plan: ScheduleIndex, line: ScheduledOperation) -> str:
    window = plan.shop.constraints.latest_ends.get(line.key)
    return plan.shop.until(from_ticks(window.ticks)) if window else ""


def more_columns(
    plan: ScheduleIndex, changeovers: Mapping[OperationKey, int], resource: str = ""
) -> dict[str, Cell]:
    """Return the columns of a work list on setups and hard limits, by heading."""
    shop = plan.shop

    def lasting(ticks: int) -> str:
        return spell_roughly(from_ticks(ticks), shop.time_unit) if ticks else ""

    return {
        "Changeover before": lambda line: lasting(changeovers.get(line.key, 0)),
        "Includes setup": lambda line: lasting(included_setup(plan, line, resource)),
        "Blocks until": lambda line: shop.at(plan.leaves(line)) if plan.blockage(line) else "",
        "Next step by": partial(moves_on_by, plan),
        "Not before": partial(_release, plan),
        "Deadline": partial(_deadline, plan),
    }


def blockage(plan: ScheduleIndex, line: ScheduledOperation, until: float) -> list[str]:
    """Return what there is to say of finished work that stays on its machine until a time."""
    shop, successors = plan.shop, map(plan.by_key.get, plan.shop.successors[line.key])
    awaited = next(each for each in successors if each and each.start == until)
    length = shop.lasting(to_ticks(until) - to_ticks(line.end))
    return [
        f"{line.machine} is blocked for {length}",
        f"{shop.at(line.end)} to {shop.at(until)}",
        f"{line.key} waits for {awaited.key} to start on {awaited.machine}",
    ]
