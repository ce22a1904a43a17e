"""Orders that wait for others: because they say so, or through a bill of materials."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from fjsp.domain.errors import FjspError
from fjsp.domain.orders.product import Component
from fjsp.domain.orders.stages import Fields


def link_orders(jobs: Sequence[Fields], pairs: Iterable[tuple[str, str]]) -> None:
    """Let the second job of each pair start only after the first has ended."""
    named, awaited = {job["name"]: job for job in jobs}, defaultdict[str, list[str]](list)
    for first, second in dict.fromkeys(pairs):
        awaited[second].append(first)
    _require_no_circle(awaited, "the orders wait for each other", "is after")
    before = {
        name: _own_predecessors(named[name])
        for pair in awaited.items()
        for name in (pair[0], *pair[1])
    }
    for name, others in awaited.items():
        lasts = [(other, last) for other in others for last in _lasts(before[other])]
        for step in named[name]["operations"]:
            if not before[name][step["name"]]:
                step["after"] = [*(step.get("after") or ()), *lasts]


def require_an_end_to(bills: Mapping[str, Sequence[Component]]) -> None:
    """Refuse a product that is made of itself."""
    parts = {product: [each.material for each in bill] for product, bill in bills.items()}
    _require_no_circle(parts, "the bill of materials goes round", "takes")


def _require_no_circle(graph: Mapping[str, Sequence[str]], what: str, verb: str) -> None:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        first, *rest = (f'"{name}"' for name in reversed(error.args[1]))
        circle = f"{first} {verb} {f', which {verb} '.join(rest)}"
        raise FjspError(f"{what} in a circle: {circle}") from None


def _own_predecessors(job: Fields) -> dict[str, list[str]]:
    before, previous = {}, list[str]()
    for step in job["operations"]:
        after = previous if step.get("after") is None else step["after"]
        before[step["name"]], previous = [n for n in after if isinstance(n, str)], [step["name"]]
    return before


def _lasts(before: Mapping[str, Sequence[str]]) -> list[str]:
    followed = {name for others in before.values() for name in others}
    return [name for name in before if name not in followed]
