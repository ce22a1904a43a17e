"""What a shop can make, and how."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.names import Name, OptionalName
from fjsp.domain.operation import including_lag
from fjsp.domain.resource import Need, Needs
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import Amount, Duration, as_duration, to_ticks


class RoutingStep(Model):
    """A step of a product's routing. Steps with one name are alternatives.

    Attributes:
        name: Left out, the product numbers it 10, 20 and so on.
        work_centre: The name of a work centre, any of whose machines can do it, or of a machine.
        setup: The time that an order takes whatever its quantity.
        per_piece: The further time for each piece. Only the sum is rounded to six places.
        after: As an operation's, within the routing. So are `lag`, `family`, `max_wait` and
            `blocking`.
        resumable: Whether it may pause over breaks. Unlike an operation, it may by default.
        needs: As an operation's, on the machines of its work centre.
        size: How much of a batch's capacity an order takes whatever its quantity.
        size_per_piece: How much more each piece takes. With it, `size` is 0 by default, and else 1.
        data: As an operation's.
        cycle: How many pieces it makes at once, as an oven does. A part of a cycle takes as long as
            a full one, so the quantity is rounded up.
        route: The name of the alternative routing that it is part of. Left out, it is part of all.
        transfer_batch: How many pieces move on at once, so that the next step can overlap it.
        max_lot: A larger order is cut into the fewest equal lots that fit. Each is set up.
        scrap: The share of its pieces that is lost, such as 0.05. It begins with enough more.
        lag_days: A wait after it, until the same time of day so many working days later.
    """

    name: OptionalName = ""
    work_centre: Name
    setup: Duration = 0
    per_piece: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0
    after: Items[Name] | None = None
    lag: Duration = 0
    family: Name | None = None
    resumable: bool = True
    needs: Needs = ()
    size: Duration | None = None
    size_per_piece: Annotated[float, Field(ge=0, allow_inf_nan=False)] = 0
    max_wait: Duration | None = None
    blocking: bool = False
    data: Data = NO_DATA
    cycle: Amount | None = None
    route: Name | None = None
    transfer_batch: Amount | None = None
    max_lot: Amount | None = None
    scrap: Annotated[Duration, Field(lt=1)] = 0
    lag_days: Duration = 0

    @field_validator("max_wait")
    @classmethod
    def _allows_the_lag(cls, max_wait: float | None, given: ValidationInfo) -> float | None:
        return including_lag(max_wait, given.data.get("lag", 0))

    @field_validator("needs")
    @classmethod
    def _needs_suit_any_order(cls, needs: Sequence[Need]) -> Sequence[Need]:
        if any(need.machine or need.durations for need in needs):
            raise FjspError("a step's need can have no machine or durations")
        return needs

    def size_for(self, quantity: float) -> float:
        """Return how much of a batch's capacity an order for so many pieces takes."""
        fixed = int(not self.size_per_piece) if self.size is None else self.size
        return as_duration(fixed + self.size_per_piece * quantity)

    def time_for(self, quantity: float) -> float:
        """Return how long an order for so many pieces takes."""
        return as_duration(self.setup + self.per_piece * in_whole_cycles(quantity, self.cycle))


def in_whole_cycles(quantity: float, cycle: float | None) -> float:
    """Return a quantity, rounded up to a multiple of the pieces in a cycle."""
    return -(-to_ticks(quantity) // to_ticks(cycle)) * cycle if cycle else quantity


class Component(Model):
    """A line of a bill of materials.

    Attributes:
        material: The name of a material, or of another product.
        quantity: How much each piece takes.
        step: The step at whose start it is taken. Left out, that is the first.
    """

    material: Name
    quantity: Amount = 1
    step: Name | None = None


class Product(Model):
    """Something that can be ordered.

    Attributes:
        name: Unique within its book.
        routing: Its steps, in order.
        components: Its bill of materials. `{"axle": 2}` stands for components of the first step.
    """

    name: Name
    routing: Items[RoutingStep]
    components: Items[Component] = ()

    if TYPE_CHECKING:  # It takes more kinds of value than it keeps.

        def __init__(
            self,
            *,
            name: str,
            routing: Sequence[RoutingStep],
            components: Sequence[Component] | Mapping[str, float] = (),
        ) -> None: ...

    @field_validator("components", mode="before")
    @classmethod
    def _quantities_stand_for_components(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return [{"material": name, "quantity": quantity} for name, quantity in given.items()]

    @property
    def routes(self) -> tuple[str, ...]:
        """The names of its alternative routings."""
        return tuple(dict.fromkeys(step.route for step in self.routing if step.route))

    @field_validator("routing")
    @classmethod
    def _name_steps(cls, routing: tuple[RoutingStep, ...]) -> tuple[RoutingStep, ...]:
        if not routing:
            raise FjspError("a routing needs at least one step")
        numbered = enumerate(routing, 1)
        steps = tuple(s if s.name else s.replace(name=str(10 * n)) for n, s in numbered)
        first: dict[tuple[str, str | None], RoutingStep] = {}
        places, common = set(), {step.name for step in steps if not step.route}
        for step in steps:
            other = first.setdefault((step.name, step.route), step)
            if (step.name, step.route, step.work_centre) in places:
                raise FjspError(f'the step "{step.name}" is at "{step.work_centre}" twice')
            if step.route and step.name in common:
                raise FjspError(f'the step "{step.name}" is on all routes, and on "{step.route}"')
            places.add((step.name, step.route, step.work_centre))
            for field in (*SHARED_BY_ALTERNATIVES, *OF_LOTS, "size", "size_per_piece"):
                if getattr(step, field) != getattr(other, field):
                    raise FjspError(f'the alternatives of step "{step.name}" differ in {field}')
        for name in (name for step in steps for name in step.after or ()):
            if all(name != step.name for step in steps):
                raise FjspError(f'a step comes after "{name}", which is not in the routing')
        return steps


SHARED_BY_ALTERNATIVES = ("after", "lag", "family", "resumable", "max_wait", "blocking")
OF_LOTS = ("transfer_batch", "max_lot", "scrap", "lag_days")
