"""What a user's function sees of a plan during a search."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fjsp.domain.instance import Instance, shop_index
from fjsp.domain.names import OperationKey
from fjsp.domain.schedule import Schedule
from fjsp.domain.scheduled_operation import ScheduledOperation
from fjsp.domain.time.ticks import TICKS_PER_UNIT
from fjsp.optimizers.core.arrays import NONE, Plan, integers
from fjsp.optimizers.core.timetable import Timetable
from fjsp.optimizers.jit.compiler import Floats, Integers


class Viewer:
    """Turns timetables into a schedule's arrays. The user's shop may have further operations.

    Args:
        shop: The user's.
        keys: The operations of the timetables.
        machines: The name of each option's machine.
        fixed: The lines of work that has begun, whose times before 0 no timetable holds.
        step: The ticks in one step.
        build: Makes the schedule of a plan that has been timed.
    """

    def __init__(
        self,
        shop: Instance,
        keys: Sequence[OperationKey],
        machines: Sequence[str],
        fixed: Mapping[OperationKey, ScheduledOperation],
        step: int,
        build: Callable[[Plan, Timetable], Schedule],
    ) -> None:
        self.shop, self.build, self._step, index = shop, build, float(step), shop_index(shop)
        places = {key: number for number, key in enumerate(index.operations)}
        numbers = {name: number for number, name in enumerate(index.machines)}
        self._machines = integers([numbers.get(name, NONE) for name in machines])
        self._places = None if len(keys) == len(places) else integers([*map(places.get, keys)])
        self._fixed = integers([*map(places.get, fixed)])
        self._past = {n: np.array([o[n] for o in fixed.values()], float) for n in ("start", "end")}
        self._first_of_job = np.cumsum([0, *map(len, shop.jobs)])[:-1]

    def times(self, steps: Integers, field: str) -> Floats:
        """Return starts or ends in the shop's unit."""
        times: Floats = self._spread(steps * self._step / TICKS_PER_UNIT, np.nan)
        if len(self._fixed):
            times[self._fixed] = self._past[field]
        return times

    def machine_indices(self, plan: Plan) -> Integers:
        """Return where each operation's machine is in the shop."""
        return integers(self._spread(self._machines[plan.option], NONE))

    def completions(self, ends: Floats) -> Floats:
        """Return when each job ends."""
        return np.asarray(np.fmax.reduceat(ends, self._first_of_job))

    def _spread(self, values: Any, otherwise: float) -> Any:
        if self._places is None:
            return values
        whole = np.full(len(self.shop.operations), otherwise, values.dtype)
        whole[self._places] = values
        return whole


class ScheduleView:
    """Passes for a `Schedule`. Its arrays cost little; anything else builds the real one first."""

    def __init__(self, viewer: Viewer, plan: Plan, table: Timetable) -> None:
        self._viewer, self._plan, self._table = viewer, plan, table
        self.instance = viewer.shop

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return Schedule

    def __getattr__(self, name: str) -> Any:
        viewer, table = self._viewer, self._table
        match name:
            case "starts":
                value: Any = viewer.times(table.start, "start")
            case "ends":
                value = viewer.times(table.end, "end")
            case "machine_indices":
                value = viewer.machine_indices(self._plan)
            case "completions":
                value = viewer.completions(self.ends)
            case "makespan":
                return max(0.0, float(np.fmax.reduce(self.ends)))
            case "_real":
                built = viewer.build(self._plan, table)
                is_own = built.instance is self.instance
                self._real: Schedule = built if is_own else built.replace(instance=self.instance)
                return self._real
            case _:
                return getattr(self._real, name)
        value.flags.writeable = False
        setattr(self, name, value)
        return value

    def __getitem__(self, operation: tuple[str, str]) -> ScheduledOperation:
        return self._real[operation]

    def __contains__(self, item: object) -> bool:
        return item in self._real

    def __iter__(self) -> Iterator[ScheduledOperation]:
        return iter(self._real)

    def __reversed__(self) -> Iterator[ScheduledOperation]:
        return reversed(self._real)

    def __len__(self) -> int:
        return len(self._real)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return repr(self._real)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._real.__reduce_ex__(protocol)
