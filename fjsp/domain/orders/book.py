"""Orders, with the products and work centres that they need."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, tzinfo
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from immutabledict import immutabledict
from pydantic import field_validator, model_validator

from fjsp.domain.errors import FjspError
from fjsp.domain.instance import Instance
from fjsp.domain.material import Material
from fjsp.domain.names import OptionalName, require_unique, unknown
from fjsp.domain.orders.choices import (
    add_choices,
    at_efficiencies,
    needs_by_machine,
    travel_between,
)
from fjsp.domain.orders.hours import waiting_machine, whole_days, with_overtime, without_overtime
from fjsp.domain.orders.linking import link_orders, require_an_end_to
from fjsp.domain.orders.order import Order, Urgent, weights_of
from fjsp.domain.orders.product import OF_LOTS, SHARED_BY_ALTERNATIVES, Product, RoutingStep
from fjsp.domain.orders.stages import Fields, Setting, Stage, expand, has_waits
from fjsp.domain.orders.work_centre import WorkCentre, machines_by_name
from fjsp.domain.resource import Need, Resource
from fjsp.domain.shift import Overtime, Shift
from fjsp.domain.support.bulk import in_bulk
from fjsp.domain.support.model import ByName, Items, Model, named_things
from fjsp.domain.support.size_limits import MAX_OPERATIONS, require_within
from fjsp.domain.time.clock import SECONDS
from fjsp.domain.time.iso import as_datetime
from fjsp.domain.time.ticks import Duration
from fjsp.domain.time.zones import ZoneName, as_start

_OF_JOBS = ("name", "product", "quantity", "release", "due", "deadline", "data")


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
        materials: Their stocks, receipts and lead times. A component that is not listed has none.
        calendars: Shifts by a name, which work centres refer to.
        overtime: Shifts with dates. All machines and people work them too, even on a holiday.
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
    materials: Items[Material] = ()
    calendars: ByName[Items[Shift]] = immutabledict()
    overtime: Overtime = ()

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
            materials: Sequence[Material | str] = (),
            calendars: Mapping[str, Sequence[Shift]] = {},
            overtime: Sequence[Shift] = (),
        ) -> None: ...

    @field_validator("start", mode="before")
    @classmethod
    def _read_start(cls, start: Any) -> datetime | None:
        return None if start is None else as_start(start)

    @field_validator("resources", "materials", mode="before")
    @classmethod
    def _names_stand_for_things(cls, things: Any) -> Any:
        return named_things(things)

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
            if order.route and order.route not in (routes := products[order.product].routes):
                raise FjspError(f'"{order.product}" has an {unknown("route", order.route, routes)}')
        names = {order.name: order for order in self.orders}
        for name in (name for pair in _awaiting(self) for name in pair if name not in names):
            raise FjspError(unknown("order", name, names))
        for centre in self.work_centres:
            if centre.calendar and centre.calendar not in self.calendars:
                fault = unknown("calendar", centre.calendar, self.calendars)
                raise FjspError(f'work centre "{centre.name}": {fault}')
        require_an_end_to({product.name: product.components for product in self.products})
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
        used = {order.product for order in self.orders}
        parts = (c.material for each in self.products if each.name in used for c in each.components)
        listed = {material.name for material in self.materials}
        unlisted = [Material(name=name) for name in dict.fromkeys(parts) if name not in listed]
        jobs = _job_fields(self, materials := [*self.materials, *unlisted])
        people = (r.replace(shifts=with_overtime(r.shifts, self.overtime)) for r in self.resources)
        return Instance.model_validate(
            {
                "name": self.name,
                "machines": _machine_fields(self, has_waits(jobs)),
                "jobs": jobs,
                "start": self.start,
                "time_unit": self.time_unit,
                "time_zone": self.time_zone,
                "resources": [*people],
                "travel": travel_between(self.travel, machines_by_name(centres_of(self))),
                "materials": materials,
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


def _awaiting(book: OrderBook) -> list[tuple[str, str]]:
    """Return each order that another waits for, with that other."""
    linked = [order for order in book.orders if order.after or order.parent]
    if not all(order.name for order in linked):
        raise FjspError("an order with a parent, or one that is after others, needs a name")
    pairs = [(other, order.name) for order in linked for other in order.after]
    return pairs + [(order.name, order.parent) for order in linked if order.parent]


def _machine_fields(book: OrderBook, with_waits: bool) -> list[Fields]:
    machines: dict[str, Fields] = {}
    for centre in centres_of(book):
        for name in centre.machine_names:
            own = machines.setdefault(
                name, {"name": name, "downtime": [], "shifts": [], "overtime": []}
            )
            own["downtime"] += centre.downtime
            own["shifts"] += (*book.calendars.get(centre.calendar or "", ()), *centre.shifts)
            own["overtime"] += centre.overtime
            own["needs"] = [*dict.fromkeys([*own.get("needs", ()), *centre.needs])]
            own["data"] = {**centre.data, **own.get("data", {})}
            for field in ("setups", "batch_capacity", "unlimited"):
                own[field] = own.get(field) or getattr(centre, field)
    holidays = [whole_days(*each) for each in book.holidays]
    usual = book.shifts or [shift for own in machines.values() for shift in own["shifts"]]
    for own in machines.values():
        overtime = [*book.overtime, *own.pop("overtime")]
        own["shifts"] = with_overtime(own["shifts"] or book.shifts, overtime)
        own["downtime"] = [*without_overtime(holidays, overtime), *own["downtime"]]
    return [*machines.values(), *[waiting_machine(usual, holidays)] * with_waits]


def _job_fields(book: OrderBook, materials: Sequence[Material]) -> list[Fields]:
    products, centres = {each.name: each for each in book.products}, centres_of(book)
    efficiencies = {m: c.efficiency for c in centres if c.efficiency != 1 for m in c.machine_names}
    make = partial(_operation, machines_by_name(centres), efficiencies)
    stages = {name: _stages(product, make) for name, product in products.items()}
    weights = weights_of([order.priority for order in book.orders], book.urgent)
    pairs, stocked = _awaiting(book), {material.name for material in materials}
    awaited, jobs = {first for first, _ in pairs}, list[Fields]()
    parts = {c.material for order in book.orders for c in products[order.product].components}
    unit = next((u for u in SECONDS if u == (book.time_unit or "").lower().removesuffix("s")), None)
    for order, weight in zip(book.orders, weights, strict=True):
        output = order.product if order.product in stocked else None
        is_awaited = order.product in parts or order.name in awaited
        bill = products[order.product].components
        setting = Setting(order.quantity, bill, output, is_awaited, unit)
        try:
            operations, routes, _ = expand(stages[order.product], setting, order.route)
        except FjspError as error:
            raise FjspError(f'product "{order.product}": {error}') from None
        own = {name: getattr(order, name) for name in _OF_JOBS}
        own["weight"] = weight if order.weight is None else order.weight
        jobs.append(own | {"operations": operations, "routes": routes})
    link_orders(jobs, pairs)
    return jobs


def _stages(product: Product, make: Callable[..., Fields]) -> list[Stage]:
    ways = defaultdict[object, list[RoutingStep]](list)
    for step in product.routing:
        ways[step.name, step.route].append(step)
    return [
        Stage(
            operation=partial(make, steps),
            cycle=max(step.cycle or 0 for step in steps),
            **{field: getattr(steps[0], field) for field in ("name", "after", "route", *OF_LOTS)},
        )
        for steps in ways.values()
    ]


def _operation(
    machines: Mapping[str, Sequence[str]],
    efficiencies: Mapping[str, float],
    ways: Sequence[RoutingStep],
    pieces: float,
) -> Fields:
    own = {field: getattr(ways[0], field) for field in ("name", *SHARED_BY_ALTERNATIVES)}
    own |= {"durations": {}, "data": {}, "size": ways[0].size_for(pieces)}
    needs, setups = dict[str, Sequence[Need]](), dict[str, float]()
    for step in ways:
        add_choices(own["durations"], step.work_centre, step.time_for(pieces), machines)
        add_choices(needs, step.work_centre, step.needs, machines)
        add_choices(setups, step.work_centre, step.setup, machines)
        own["data"] = {**step.data, **own["data"]}
    own["included_setup"] = {name: time for name, time in setups.items() if time}
    return at_efficiencies(own | {"needs": needs_by_machine(needs)}, efficiencies)
