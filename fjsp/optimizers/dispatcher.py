"""A plan that the user builds, step by step."""

from collections.abc import Iterable

import numpy as np

from fjsp.domain.errors import FjspError, require_kind
from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey, listed
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.subshops import as_planned
from fjsp.optimizers.commitments import require_a_present
from fjsp.optimizers.core.encoding import Encoding
from fjsp.optimizers.dispatching.dispatch import SUPPORTED, variants_of
from fjsp.optimizers.dispatching.priority_function import Candidate, candidate_of
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.dispatching.stepping import Stepper
from fjsp.optimizers.errors import UnsupportedError
from fjsp.optimizers.run import context_of
from fjsp.optimizers.solve import Controls, begin
from fjsp.optimizers.support import lacking


class Dispatcher:
    """Builds a plan step by step, on the timing that all algorithms share.

    Each operation goes last on its machine, at its earliest start, with the people and tools that
    let it end first. Work that has begun is placed already.

    Args:
        shop: It may have any field that the algorithm `dispatch` takes.
        like: A plan whose routes are taken, and who gets which scarce material. By default they
            are the first that `dispatch` tries.

    Attributes:
        instance: The shop.

    Raises:
        UnsupportedError: The shop has greatest waits, blocking or constraints that need a search.
    """

    def __init__(self, shop: Instance, like: Schedule | None = None) -> None:
        self.instance, self._encoding = shop, encoding_for_steps(shop, "makespan", like)
        self._rules, self._stepper = Rules(self._encoding), Stepper(self._encoding.shop)
        options, keys, lanes = (
            self._encoding.shop.options,
            self._encoding.keys,
            self._encoding.lanes,
        )
        self._pairs = [
            (keys[o], lanes[m]) for o, m in zip(options.operation, options.machine, strict=True)
        ]
        self._options = {pair: number for number, pair in enumerate(self._pairs)}

    @property
    def done(self) -> bool:
        """Whether every operation is placed."""
        return len(self._stepper) == len(self._encoding.keys)

    def ready(self) -> list[tuple[OperationKey, str]]:
        """Return each `(operation, machine)` pair that can be dispatched now."""
        return [self._pairs[each] for each in np.flatnonzero(self._stepper.steps.is_ready).tolist()]

    def candidate(self, operation: tuple[str, str], machine: str) -> Candidate:
        """Say when a pair that is ready would start and end, and how much work follows it."""
        option = self._option(operation, machine)
        return candidate_of(self._encoding, self._rules, self._stepper, option)

    def dispatch(
        self, operation: tuple[str, str], machine: str, *, batch: Iterable[tuple[str, str]] = ()
    ) -> ScheduledOperation:
        """Place an operation, and return its line.

        Args:
            operation: Its `(job, operation)` pair.
            machine: Where.
            batch: Further operations that are ready, to run together with it on a batch machine.

        Raises:
            FjspError: It is not ready, the machine cannot do it, or the batch cannot run. Nothing
                has then changed.
        """
        options = [*dict.fromkeys(self._option(each, machine) for each in (operation, *batch))]
        encoding, stepper = self._encoding, self._stepper
        if not stepper.place(*options):
            raise FjspError(
                f"{listed([self._pairs[each][0] for each in options])} cannot run together on "
                f'"{machine}": a batch needs a batch machine with room, one family and a crew'
            )
        number = encoding.numbers[self._pairs[options[0]][0]]
        return encoding.lines(stepper.plan, stepper.table, [number])[0]

    @property
    def schedule(self) -> Schedule:
        """The plan so far. Once all is placed, work is moved out of the way of pinned starts.

        It may miss a deadline, and `check` then says so.
        """
        return schedule_so_far(self.instance, self._encoding, self._rules, self._stepper)

    def reset(self) -> None:
        """Begin anew."""
        self._stepper.reset()

    def _option(self, operation: tuple[str, str], machine: str) -> int:
        encoding, steps = self._encoding, self._stepper.steps
        if (key := shop_index(self.instance).key(operation)) not in encoding.numbers:
            raise FjspError(f"{key} is not run: its job takes another route")
        option = self._options.get((key, encoding.index.machine(machine).name))
        if option is not None and steps.is_ready[option]:
            return option
        placed = {encoding.keys[n] for n in self._stepper.plan.order[: len(self._stepper)]}
        if key in placed:
            raise FjspError(f"{key} is placed already")
        if option is None:
            able = [f'"{name}"' for other, name in self._pairs if other == key]
            raise FjspError(f'{key} cannot run on "{machine}", only on {listed(able, 5, "or")}')
        awaited = [other for other in encoding.index.awaited[key] if other not in placed]
        raise FjspError(f"{key} is not ready: it waits for {listed(awaited)}")


def encoding_for_steps(
    shop: Instance, objective: "ObjectiveLike | None", like: Schedule | None = None
) -> Encoding:
    """Return a shop in array form, with its routes and its pegging settled."""
    context = context_of(begin(shop, objective, Controls(), None))
    require_a_present(shop_index(shop))
    if like is not None:
        require_kind(like, Schedule)
        if lacks := [job.name for job in shop if job.name not in like]:
            raise FjspError(f"like must be a plan of this shop, but it lacks {listed(lacks)}")
        settled = as_planned(shop, schedule_index(like).by_key, shop_index(shop).reported)
        context = context.for_another(settled, context.objective, 0, 0)
    while context.encoding.index.has_variants:
        variants = variants_of(context)
        context = variants.search_of(next(filter(None, map(variants.shop, variants.first()))), 0, 0)
    if what := lacking(context.encoding.demands, SUPPORTED):
        raise UnsupportedError(f"a plan that is built step by step cannot {what}; use solve")
    return context.encoding


def schedule_so_far(shop: Instance, encoding: Encoding, rules: Rules, stepper: Stepper) -> Schedule:
    """Return what has been placed, as a schedule of the user's shop."""
    if len(stepper) == len(encoding.keys):
        plan = encoding.settled(stepper.plan, stepper.table).copy()
        return Schedule(
            instance=shop, operations=encoding.schedule(rules.reserver.mended(plan)).operations
        )
    placed = sorted(stepper.plan.order[: len(stepper)].tolist())
    return Schedule(instance=shop, operations=encoding.lines(stepper.plan, stepper.table, placed))
