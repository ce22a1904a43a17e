"""The words for a shop without a schedule."""

from collections.abc import Iterator, Sequence

from fjsp.domain.index.shop import ShopIndex
from fjsp.domain.instance import shop_index
from fjsp.domain.names import counted
from fjsp.domain.schedule import Schedule, schedule_index
from fjsp.optimizers.commitments import PROGRESS, Commitments
from fjsp.optimizers.diagnosis.inquiry import Inquiry
from fjsp.optimizers.diagnosis.relaxations import relaxations, spell_relaxation
from fjsp.optimizers.errors import InfeasibleError
from fjsp.optimizers.hard_limits import Relaxation, limits_of, operations_of

_MOST_RELAXATIONS_NAMED = 5


def refusal(inquiry: Inquiry, past: Commitments, algorithm: str) -> InfeasibleError:
    """Return the error that tells what an inquiry has found."""
    shop = shop_index(inquiry.closest.instance)
    relaxation = relaxations(schedule_index(inquiry.closest))
    limits = inquiry.conflicts[0].limits if inquiry.conflicts else ()
    sentences = [*_verdict(inquiry, shop, algorithm), *_cure(shop, relaxation)]
    if len(past.fixed) > len(shop.reported) and not any(PROGRESS in each for each in sentences):
        sentences.append(
            f"Work is taken to have followed the old plan until {shop.at(past.now)}; "
            f"report what went otherwise in {PROGRESS}"
        )
    sentences += _reservations(past, inquiry.is_proven)
    keys = operations_of(shop, limits or [each.limit for each in relaxation])
    message = f"{'. '.join(sentences)}."
    return InfeasibleError(message, inquiry.is_proven, keys, inquiry.closest, limits, relaxation)


def require_enough_shifts(closest: Schedule, is_proven: bool, algorithm: str) -> None:
    """Refuse a shop whose closest plan goes on after some shifts have ended."""
    if not (faults := [each for each in closest.check().violations if each.kind == "valid_to"]):
        return
    first = min(faults, key=lambda fault: closest[fault.operations[0]].start)
    verdict = "there is no schedule" if is_proven else "found no schedule"
    other = "" if is_proven else f", or {_more_search(algorithm)}"
    message = (
        f"{verdict} within the dates of the shifts: {first.message} That leaves "
        f"{counted(len(faults), 'operation')} undone; add later shifts{other}."
    )
    raise InfeasibleError(message, is_proven, [each.operations[0] for each in faults], closest)


def _more_search(algorithm: str) -> str:
    return "search for longer" if algorithm in ("auto", "tabu") else "use auto"


def _verdict(inquiry: Inquiry, shop: ShopIndex, algorithm: str) -> Iterator[str]:
    every = "every pin" if {each.kind for each in limits_of(shop)} == {"pin"} else "every limit"
    if not inquiry.is_proven:
        cure = _more_search(algorithm)
        yield f"found no schedule that keeps {every}, though there may be one; {cure}"
        return
    if not inquiry.conflicts:
        yield f"no schedule keeps {every}, but there was no time to find which of them conflict"
        yield "That is proven"
        return
    conflict, *others = inquiry.conflicts
    yield f"no schedule keeps {every}: " * conflict.by_search + conflict.reason
    is_least = inquiry.is_narrowed or len(conflict.limits) == 1
    yield "That is proven" if is_least else "That is proven, though fewer of them may conflict too"
    if others:
        yield f"It is one of at least {len(inquiry.conflicts)} separate conflicts"


def _cure(shop: ShopIndex, relaxation: Sequence[Relaxation]) -> Iterator[str]:
    steps = [spell_relaxation(shop, each) for each in relaxation[:_MOST_RELAXATIONS_NAMED]]
    if rest := len(relaxation) - len(steps):
        steps.append(f"relax {rest:,} more")
    if steps:
        yield f"The least relaxation found is to {'; '.join(steps)}"


def _reservations(past: Commitments, is_proven: bool) -> Iterator[str]:
    """Proofs ignore what a repair is asked to leave alone, but the search did not."""
    rules = {
        "--freeze": bool(past.frozen),
        "--max-changes": past.most_changes is not None,
        "the rule that a quote makes no other job late": bool(past.deadlines),
    }
    if kept := " and ".join(rule for rule, applies in rules.items() if applies):
        hope = "less may have to give" if is_proven else "there may be a schedule"
        yield f"The search was held to {kept}; without that, {hope}"
