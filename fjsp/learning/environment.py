"""Dispatching as a Markov decision process."""

from operator import index
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from fjsp.domain.errors import FjspError, warn
from fjsp.domain.instance import Instance
from fjsp.domain.objective import ObjectiveLike
from fjsp.domain.schedule import Schedule
from fjsp.domain.time.ticks import from_ticks
from fjsp.optimizers.core.arrays import NEVER, NONE, arc_heads
from fjsp.optimizers.dispatcher import encoding_for_steps, schedule_so_far
from fjsp.optimizers.dispatching.rules import Rules
from fjsp.optimizers.dispatching.stepping import END, PLACED, SIZE, Stepper

Observation = dict[str, np.ndarray[Any, Any]]

_LARGEST = 1e30


class DispatchEnv(gymnasium.Env[Observation, Any]):
    """A `Dispatcher` as an environment. An action places one operation on one machine.

    The rewards of an episode add up to minus its objective, which the last `info` has too. A masked
    action changes nothing, costs one mean duration, and sets `info["masked"]`.

    An observation is a dict of arrays, whose times are in mean durations:

    | Key | Shape | Holds |
    | --- | --- | --- |
    | `action_mask` | actions | 1 where the operation is ready |
    | `actions` | actions by 2 | When each of those would start and end |
    | `operations` | operations by 9 | The columns that `FEATURES` names |
    | `edges` | 2 by arcs | The jobs' arcs, and then a machine's arc into each operation |

    A machine's arc leads from -1 to -1 until its operation is placed behind another.

    Args:
        shop: It may have any field that a `Dispatcher` takes. Each operation runs alone.
        objective: As for `solve`.

    Attributes:
        FEATURES: The start and the end are the earliest, for an operation that is ready. A job
            without a due date is due when all work could have been done in turn.
        actions: The `(operation, machine)` pair of each action.
        operations: The `(job, operation)` pair of each row.
        operation_of: The row of each action's operation.
        unit: The mean duration, in the shop's own unit.
    """

    FEATURES = (
        *("is_placed", "is_ready", "start", "end", "duration"),
        *("work_remaining", "operations_remaining", "due", "weight"),
    )

    def __init__(self, shop: Instance, objective: "ObjectiveLike | None" = None) -> None:
        self._shop, self._encoding = shop, (encoding := encoding_for_steps(shop, objective))
        arrays, count, self._rules = encoding.shop, len(encoding.keys), Rules(encoding)
        mean = float(encoding.fastest.mean()) or 1.0
        self._stepper = Stepper(arrays, mean, len(self.FEATURES))
        self._steps = steps = self._stepper.steps
        self.operations, self.operation_of = [*encoding.keys], arrays.options.operation.astype(int)
        places = zip(self.operation_of, arrays.options.machine, strict=True)
        self.actions = [(encoding.keys[each], encoding.lanes[lane]) for each, lane in places]
        self.unit = mean * from_ticks(encoding.step)

        self._features = steps.features.reshape(count, -1)
        job, due = arrays.operations.job, arrays.goal.due
        due = np.where(due < NEVER, due, due[due < NEVER].max(initial=0) + encoding.fastest.sum())
        self._features[:, END + 1 :] = np.transpose(
            [
                encoding.fastest / mean,
                self._rules.remaining / mean,
                self._rules.operations_remaining,
                due[job] / mean,
                arrays.goal.weight[job],
            ]
        )
        self._action_features = steps.option_features.reshape(-1, 2)
        arcs = np.array([arrays.operations.predecessors, arc_heads(arrays.operations)], np.int64)
        self._first_edges = np.hstack([arcs, np.full((2, count), NONE)])
        self._edges, self._arcs = self._first_edges.copy(), arcs.shape[1]
        self._rows, self._value, self._has_warned = self.operation_of.tolist(), 0.0, False

        self.action_space = spaces.Discrete(len(self.actions))
        self.observation_space: spaces.Space[Any] = spaces.Dict(
            action_mask=spaces.MultiBinary(len(self.actions)),
            actions=spaces.Box(0, _LARGEST, self._action_features.shape, np.float32),
            operations=spaces.Box(-_LARGEST, _LARGEST, self._features.shape, np.float32),
            edges=spaces.Box(NONE, count, self._edges.shape, np.int64),
        )

    @property
    def schedule(self) -> Schedule:
        """The plan so far, as a `Dispatcher` has it."""
        return schedule_so_far(self._shop, self._encoding, self._rules, self._stepper)

    def action_masks(self) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Say which actions are allowed, as libraries for masked policies ask."""
        return self._steps.is_ready.astype(bool)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. Nothing in one is random."""
        super().reset(seed=seed)
        self._stepper.reset()
        self._edges[:], self._value = self._first_edges, 0.0
        return self._observation(), {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Place an operation.

        Raises:
            FjspError: The action is outside the space.
        """
        steps = self._steps
        try:
            if (number := index(action)) < 0:
                raise IndexError(number)
            row = self._rows[number]
        except (TypeError, IndexError):
            raise FjspError(f"{action!r} is no action from 0 to {len(self._rows) - 1}") from None
        if not steps.is_ready[number]:
            return self._masked(number)
        steps.load[0], steps.counts[SIZE] = number, 1
        before, self._value = self._value, self._stepper.advance()
        if (previous := steps.previous[row]) != NONE:
            self._edges[0, self._arcs + row], self._edges[1, self._arcs + row] = previous, row
        if steps.counts[PLACED] < len(self.operations):
            return self._observation(), before - self._value, False, False, {}
        self._value = self._last_value()
        return self._observation(), before - self._value, True, False, {"objective": self._value}

    def _last_value(self) -> float:
        encoding, stepper = self._encoding, self._stepper
        if encoding.held or encoding.objective.functions:
            return self.schedule.evaluate(encoding.objective)
        return self._value + encoding.beyond_kernels(stepper.plan, stepper.table)

    def _masked(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Gymnasium's checker, like many an agent, draws from the whole space."""
        if not self._has_warned:
            self._has_warned = True
            warn(f"{self.actions[action][0]} is not ready, so that did nothing; see action_mask")
        is_over = len(self._stepper) == len(self.operations)
        return self._observation(), -self.unit, is_over, False, {"masked": True}

    def _observation(self) -> Observation:
        return {
            "action_mask": self._steps.is_ready.copy(),
            "actions": self._action_features.copy(),
            "operations": self._features.copy(),
            "edges": self._edges.copy(),
        }
