"""What the report and the board share: their templates, and the cells and rows of tables."""

import json
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from markupsafe import Markup, escape

from fjsp.domain.names import OperationKey, printable
from fjsp.visual.layout import Layout

if TYPE_CHECKING:
    import jinja2

# A longer text may be broken into lines.
_LONGEST_NAME = 24


def templates(*packages: str) -> "jinja2.Environment":
    """Return the chart's templates, and those of some other packages."""
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*map(jinja2.PackageLoader, (*packages, "fjsp.visual"))]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["plotly"] = cache(get_plotlyjs)
    environment.filters |= {"name": printable, "cell": cell}
    return environment


@lru_cache(2**16)
def cell(text: str, attributes: str = "") -> Markup:
    """Return a table's cell that holds some text. The attributes are markup."""
    attributes = attributes or ' class="text"' * (len(text) > _LONGEST_NAME)
    return Markup(f"<td{attributes}>{escape(printable(text))}</td>")


class RowLinks:
    """The attributes by which a row of a table leads to the chart."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout

    def job(self, name: str) -> Markup:
        """Return those for a job's bars."""
        number = self._layout.job_numbers.get(name)
        return Markup("" if number is None else f' data-job="{number}"')

    def operation(self, key: OperationKey) -> Markup:
        """Return those for an operation's bar, or if it has none, for its job's."""
        if (line := self._layout.plan.by_key.get(key)) is None:
            return self.job(key.job)
        return Markup(f' data-op="{self._layout.line_numbers[id(line)]}"')

    def owners(self, names: Iterable[str], view: str = "machine") -> Markup:
        """Return those for the rows of some machines or resources."""
        owners = json.dumps([*map(printable, names)])
        return Markup(' data-row="{}" data-view="{}"').format(owners, view)
