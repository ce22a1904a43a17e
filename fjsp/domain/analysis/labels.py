"""What the user's `data` says of each line of a plan, for its tables and its report."""

from itertools import islice

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.names import OperationKey
from fjsp.domain.support.data import NO_DATA, as_cell

MOST_LABELS = 50


class Labels:
    """The names in a shop's data, and their values.

    Attributes:
        of_jobs: The names that jobs have.
        of_lines: Those that jobs or operations have.
    """

    def __init__(self, shop: ShopIndex) -> None:
        self._shop = shop
        of_jobs = dict.fromkeys(name for job in shop.jobs.values() for name in job.data)
        of_steps = dict.fromkeys(name for step in shop.operations.values() for name in step.data)
        self.of_jobs = [*islice(of_jobs, MOST_LABELS)]
        self.of_lines = [*islice(of_jobs | of_steps, MOST_LABELS)]

    def value(self, name: str, job: str, operation: str = "") -> str | float | None:
        """Return a job's value, or its operation's. Where both have one, it has them both."""
        owners = self._shop.jobs.get(job), self._shop.operations.get(OperationKey(job, operation))
        cells = (as_cell((owner.data if owner else NO_DATA).get(name)) for owner in owners)
        first, *rest = dict.fromkeys(cell for cell in cells if cell is not None) or [None]
        return f"{first}; {rest[0]}" if rest else first

    def text(self, name: str, job: str, operation: str = "") -> str:
        """Return the same as text."""
        return "" if (value := self.value(name, job, operation)) is None else str(value)
