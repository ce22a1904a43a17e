"""What operations consume and produce, and where a plan gets it from."""

from typing import Literal, NamedTuple

from fjsp.domain.names import Name, OperationKey
from fjsp.domain.support.data import NO_DATA, Data
from fjsp.domain.support.model import Items, Model
from fjsp.domain.time.ticks import Amount, AnyMoment, Duration, show_time


class Material(Model):
    """A raw material, a component or a product. Its stock may never fall below 0.

    Attributes:
        name: Unique within the shop.
        stock: How much there is at time 0.
        receipts: `(time, quantity)` pairs of what is on order. A time may be a date.
        lead_time: If the shop needs more than it has, receives and makes, the rest is bought at
            time 0 and arrives after this time. Without one, such a shop is refused.
        unit: What its quantities are in, such as `"kg"`. It changes no plan.
        data: As a job's.
    """

    name: Name
    stock: Duration = 0
    receipts: Items[tuple[AnyMoment, Amount]] = ()
    lead_time: Duration | None = None
    unit: Name | None = None
    data: Data = NO_DATA


class Peg(NamedTuple):
    """A quantity of a material that goes from one supply to one operation.

    Attributes:
        material: Its name.
        quantity: How much.
        operation: The `(job, operation)` pair that takes it.
        source: The `"stock"` at time 0, a `"receipt"`, the `"purchase"` of what is short, or an
            `"operation"` that makes it.
        time: When it is there.
        supplier: That operation.
    """

    material: str
    quantity: float
    operation: OperationKey
    source: Literal["stock", "receipt", "purchase", "operation"]
    time: float
    supplier: OperationKey | None = None


class Purchase(NamedTuple):
    """What must be bought at time 0 for a plan to hold.

    Attributes:
        material: Its name.
        quantity: How much is short.
        arrives: When it is there, after the lead time.
        needed: When the stock would run out without it.
    """

    material: str
    quantity: float
    arrives: float
    needed: float


def spell_source(peg: Peg) -> str:
    """Return where a peg's material comes from."""
    words = {"stock": "stock", "receipt": "purchase order", "purchase": "to be bought"}
    return str(peg.supplier) if peg.supplier else words[peg.source]


def spell_quantity(material: Material, quantity: float) -> str:
    """Return words such as "40 kg of bar"."""
    return " ".join(filter(None, [show_time(quantity), material.unit, "of", material.name]))
