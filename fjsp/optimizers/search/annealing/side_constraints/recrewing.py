"""Moves that change who does an operation, or who goes first. They are made as they are drawn."""

from fjsp.optimizers.core.arrays import NONE
from fjsp.optimizers.core.randomness import Dice, below, uniform
from fjsp.optimizers.jit.compiler import inline, signed
from fjsp.optimizers.search.annealing.piece import Piece
from fjsp.optimizers.search.annealing.side_constraints.members import first_of, next_mate, touch

# The chances that an operation overtakes only one other, and that it evicts one from its new crew.
_ONLY_ONE, _EVICTING = 0.5, 0.6
# The power of a random share that picks from the resources in order of their speed.
_TASTE_FOR_SPEED = 2.5


@inline
def overtake(piece: Piece, operation: int, dice: Dice) -> None:
    """Let an operation have a resource before the one that it waits for, or before all it can."""
    seats = piece.side.seats
    blocker = seats[operation].blocker
    touch(piece, blocker, max(seats[blocker].start, seats[operation].ready + 1))
    member = first_of(piece, operation)
    wish = (seats[blocker].start - 1) * (uniform(dice) < _ONLY_ONE)
    while member != NONE:
        touch(piece, member, wish)
        member = next_mate(piece, member)


@inline
def recrew(piece: Piece, operation: int, dice: Dice) -> bool:
    """Meet one of an operation's needs otherwise. Say whether there was another way."""
    company, rules = piece.side, piece.side.rules
    traits = rules.traits[piece.nodes[operation].option]
    if not traits.needs:
        return False
    index = below(dice, traits.needs)
    while not rules.needs[traits.first_need + index].count:
        index -= 1
    if index < traits.common:
        operation = first_of(piece, operation)
    need, slot = rules.needs[traits.first_need + index], operation * rules.width + index
    share = uniform(dice) ** (
        _TASTE_FOR_SPEED if need.sets_time else 1.0
    )  # The fastest come first.
    choice = need.first_choice + int(share * (need.last_choice - need.first_choice))
    if len(company.former_crews) and below(dice, 2):
        former = company.former_crews[slot]
        choice = former if need.first_choice <= former < need.last_choice else choice
    if choice == company.crews[slot]:
        return False
    touch(piece, operation, company.seats[operation].start * below(dice, 2))
    company.crews[slot], company.tally[0].insisting = choice, operation
    if uniform(dice) < _EVICTING:
        evict(piece, operation, rules.choices[choice].resource)
    return True


@inline
def evict(piece: Piece, operation: int, resource: int) -> None:
    """Take a resource away from the last to have it before an operation, if that is in the way."""
    company, rules = piece.side, piece.side.rules
    position, machines = signed(piece.nodes[operation].position), len(company.loads)
    for earlier in range(position - 1, max(0, position - 4 * machines) - 1, -1):
        other = signed(piece.order[earlier])
        if piece.end[other] > company.seats[operation].ready:
            traits = rules.traits[piece.nodes[other].option]
            for index in range(traits.needs):
                slot, need = other * rules.width + index, rules.needs[traits.first_need + index]
                if rules.choices[company.crews[slot]].resource == resource:
                    if need.last_choice - need.first_choice > 1:
                        touch(piece, other, company.seats[other].start)
                        company.roster.load[0].banned_slot = slot
                        company.roster.load[0].banned = resource
                    return
