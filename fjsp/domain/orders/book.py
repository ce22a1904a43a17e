"""Orders, with the products and work centres that they need."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, tzinfo
from typing import TYPE_CHECKING, Any, Self, TypeVar

from immutabledict import immutabledict
from pydantic import field_validator, model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.names import OptionalName, require_unique, unknown
from fjsp.domain.orders.order import Order, Urgent, weights_of
from fjsp.domain.orders.product import SHARED_BY_ALTERNATIVES, Product
from fjsp.domain.orders.work_centre import WorkCentre, machines_by_name
from fjsp.domain.resource import Need, Resource
from fjsp.domain.shift import Shift
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.support.model import ByName, Items, Model, named_things
from fjsp.domain.support.size_limits import MAX_OPERATIONS, require_within
from fjsp.domain.time.iso import as_datetime
from fjsp.domain.time.ticks import Duration
from fjsp.domain.time.zones import ZoneName, as_start

T = TypeVar("T")


class OrderBook(Model):
    """A shop as its planner has it. `to_instance` turns each order into a job.

    Attributes:
        name: A title for charts and reports.
        products: Those that no order needs do no harm.
        work_centres: Left out, each that a routing names has one machine.
        orders: At least one.
        shifts: For the work centres that have none of their own.
        holidays: Days on which nothing works: a date, or a pair of a first and a last day.
        start: The date of time 0.
        time_unit: The unit of all times.
        urgent: Whether a `"low"` or a `"high"` number is urgent, where priorities are numbers.
        resources: The people and tools that work centres and steps need. They keep the holidays
            through their machines.
        travel: As an instance's, between work centres or machines.
        time_zone: As an instance's.
    """

    name: OptionalName = ""
    products: Items[Product]
    work_centres: Items[WorkCentre] = ()
    orders: Items[Order]
    shifts: Items[Shift] = ()
    holidays: Items[tuple[date, date]] = ()
    start: datetime | None = None
    time_unit: str | None = None
    urgent: Urgent | None = None
    resources: Items[Resource] = ()
    travel: ByName[ByName[Duration]] = immutabledict()
    time_zone: ZoneName | None = None

    if TYPE_CHECKING:  # It takes more kinds of value than it keeps.

        def __init__(
            self,
            *,
            name: str = "",
            products: Sequence[Product],
            work_centres: Sequence[WorkCentre] = (),
            orders: Sequence[Order],
            shifts: Sequence[Shift] = (),
            holidays: Sequence[date | str | tuple[date | str, date | str]] = (),
            start: date | str | None = None,
            time_unit: str | None = None,
            urgent: Urgent | None = None,
            resources: Sequence[Resource | str] = (),
            travel: Mapping[str, Mapping[str, float]] = {},
            time_zone: str | tzinfo | None = None,
        ) -> None: ...

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, start: Any) -> datetime | None:
        return None if start is None else as_start(start)

    @field_validator("resources", mode="before")
    @classmethod
    def _names_stand_for_resources(cls, resources: Any) -> Any:
        return named_things(resources)

    @field_validator("holidays", mode="before")
    @classmethod
    def _first_and_last_days(cls, holidays: Any) -> Any:
        if not isinstance(holidays, list | tuple):
            return holidays
        spans = (each if isinstance(each, list | tuple) else (each, each) for each in holidays)
        return [tuple(as_datetime(day).date() for day in span) for span in spans]

    @model_validator(mode="after")
    def _validate(self) -> Self:
        if not self.orders:
            raise FjspError("a book needs at least one order")
        require_unique("product", (product.name for product in self.products))
        require_unique("work centre", (centre.name for centre in self.work_centres))
        require_unique("order", (order.name for order in self.orders if order.name))
        products, known = (
            {each.name: each for each in self.products},
            machines_by_name(centres_of(self)),
        )
        for order in self.orders:
            if order.product not in products:
                what = f'order "{order.name}"' if order.name else "an order"
                raise FjspError(
                    f"{what} has no routing: {unknown('product', order.product, products)}"
                )
        for name in dict.fromkeys(order.product for order in self.orders):
            for step in products[name].routing:
                if step.work_centre not in known:
                    fault = unknown("work centre", step.work_centre, known)
                    raise FjspError(f'step "{step.name}" of "{name}": {fault}')
        steps = (len({step.name for step in products[o.product].routing}) for o in self.orders)
        require_within(sum(steps), MAX_OPERATIONS, "operations")
        weights_of([order.priority for order in self.orders], self.urgent)
        for first, last in self.holidays:
            if last < first:
                raise FjspError(f"the holiday from {first} to {last} ends before it begins")
        return self

    @in_bulk()
    def to_instance(self) -> Instance:
        """Return the shop, with a job for each order and durations for whole orders."""
        machines: dict[str, dict[str, Any]] = {}
        for centre in centres_of(self):
            for name in centre.machine_names:
                new = {"name": name, "downtime": [*self.holidays], "shifts": []}
                own = machines.setdefault(name, new)
                own["downtime"] += centre.downtime
                own["shifts"] += centre.shifts
                own["setups"] = own.get("setups") or centre.setups
                own["needs"] = [*dict.fromkeys([*own.get("needs", ()), *centre.needs])]
                own["batch_capacity"] = own.get("batch_capacity") or centre.batch_capacity
                own["data"] = {**centre.data, **own.get("data", {})}
        return Instance.model_validate(
            {
                "name": self.name,
                "machines": [m | {"shifts": m["shifts"] or self.shifts} for m in machines.values()],
                "jobs": job_fields(self),
                "start": self.start,
                "time_unit": self.time_unit,
                "time_zone": self.time_zone,
                "resources": self.resources,
                "travel": travel_between(self.travel, machines_by_name(centres_of(self))),
            }
        )

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        yield from [("name", self.name)] if self.name else []
        yield from (
            (name, len(getattr(self, name))) for name in ("products", "work_centres", "orders")
        )


def centres_of(book: OrderBook) -> Sequence[WorkCentre]:
    """Return a book's work centres, or else those that its routings name."""
    named = (step.work_centre for product in book.products for step in product.routing)
    return book.work_centres or [WorkCentre(name=name) for name in dict.fromkeys(named)]


def job_fields(book: OrderBook) -> list[dict[str, Any]]:
    """Return the fields of each order's job."""
    products, machines = (
        {each.name: each for each in book.products},
        machines_by_name(centres_of(book)),
    )
    weights = weights_of([order.priority for order in book.orders], book.urgent)
    return [
        {
            **{
                name: getattr(order, name)
                for name in ("name", "product", "quantity", "release", "due", "deadline", "data")
            },
            "weight": weight if order.weight is None else order.weight,
            "operations": _operations(products[order.product], order.quantity, machines),
        }
        for order, weight in zip(book.orders, weights, strict=True)
    ]


def _operations(
    product: Product, quantity: float, machines: Mapping[str, Sequence[str]]
) -> list[dict[str, Any]]:
    operations: dict[str, dict[str, Any]] = {}
    needs: dict[str, dict[str, Sequence[Need]]] = {}
    for step in product.routing:
        shared = {field: getattr(step, field) for field in SHARED_BY_ALTERNATIVES}
        own = operations.setdefault(step.name, {"name": step.name, "durations": {}, **shared})
        add_choices(own["durations"], step.work_centre, step.time_for(quantity), machines)
        add_choices(needs.setdefault(step.name, {}), step.work_centre, step.needs, machines)
        add_choices(own.setdefault("included_setup", {}), step.work_centre, step.setup, machines)
        own["size"] = step.size_for(quantity)
        own["data"] = {**step.data, **own.get("data", {})}
    for own in operations.values():
        own["included_setup"] = {name: time for name, time in own["included_setup"].items() if time}
    return [own | {"needs": needs_by_machine(needs[name])} for name, own in operations.items()]


def needs_by_machine(needs: Mapping[str, Sequence[Need]]) -> list[Need]:
    """Return an operation's needs, given those on each of its machines."""
    first, *others = needs.values()
    if all(other == first for other in others):
        return list(first)
    return [need.replace(machine=machine) for machine, own in needs.items() for need in own]


def travel_between(
    travel: Mapping[str, Mapping[str, float]], machines: Mapping[str, Sequence[str]]
) -> dict[str, dict[str, float]]:
    """Return the travel between machines. Work that stays on one machine travels only if named."""
    times: dict[str, dict[str, float]] = {}
    trips = [(a, b, time) for a, row in travel.items() for b, time in row.items()]
    # A time for one machine beats that of its centre.
    for a, b, time in sorted(
        trips, key=lambda trip: -sum(len(machines.get(n, "-")) for n in trip[:2])
    ):
        for origin in machines.get(a, [a]):
            ends = (end for end in machines.get(b, [b]) if end != origin or a == b == origin)
            times.setdefault(origin, {}).update(dict.fromkeys(ends, time))
    return times


def add_choices(
    choices: dict[str, T], name: str, value: T, machines: Mapping[str, Sequence[str]]
) -> None:
    """Give a work centre's machines a value. One for a machine beats that of its centre."""
    for machine in machines.get(name, [name]):
        if machine == name or machine not in choices:
            choices[machine] = value
