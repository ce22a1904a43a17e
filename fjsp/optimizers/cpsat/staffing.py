"""Filling as many posts as possible, exactly."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from heapq import heappop, heappush
from time import perf_counter

from ortools.sat.python import cp_model

from fjsp.optimizers.cpsat.posts import Post
from fjsp.optimizers.cpsat.solver import Solver

Names = list[str | None]


def fill_most(
    posts: Sequence[Post],
    counts: Mapping[str, int],
    hint: Names,
    wrong: Callable[[Names], list[range]],
    seconds: float,
) -> tuple[Names, bool]:
    """Return a resource or `None` for each post, and whether no more can be filled.

    Args:
        posts: In order of their starts.
        counts: The units of each resource.
        hint: The answer to beat.
        wrong: For an answer, the groups of posts whose resources do not go together.
        seconds: A time limit.
    """
    model, deadline = cp_model.CpModel(), perf_counter() + seconds
    chosen = [{name: model.new_bool_var("") for name in post.able} for post in posts]
    in_use = defaultdict[str, list[tuple[int, int]]](list)
    for number, (post, literals) in enumerate(zip(posts, chosen, strict=True)):
        model.add_at_most_one(literals.values())
        for name, literal in literals.items():
            model.add_hint(literal, hint[number] == name)
            while in_use[name] and in_use[name][0][0] <= post.start:
                heappop(in_use[name])
            if post.start < post.end:
                heappush(in_use[name], (post.end, number))
                others = [other for _, other in in_use[name] if not posts[other].is_filled]
                left = counts[name] - len(in_use[name]) + len(others)
                if len(others) > max(0, left):
                    model.add(sum(chosen[other][name] for other in others) <= max(0, left))
    vacant = [
        b
        for post, each in zip(posts, chosen, strict=True)
        if not post.is_filled
        for b in each.values()
    ]
    model.minimize(len(posts) - sum(vacant))
    best = _without(hint, wrong(hint))
    while perf_counter() < deadline:
        solver, names = Solver(model, seed=0, workers=1, effort=None), best
        with closing(solver.solutions(lambda: perf_counter() > deadline)) as solutions:
            for solution in solutions:
                names = [
                    post.able[0]
                    if post.is_filled
                    else next((n for n, b in each.items() if solution[b.index]), None)
                    for post, each in zip(posts, chosen, strict=True)
                ]
        groups = wrong(names)
        best = min(best, _without(names, groups), key=lambda each: each.count(None))
        if not groups:
            return best, perf_counter() < deadline
        for group in groups:
            model.add_bool_or([~chosen[number][names[number] or ""] for number in group])
    return best, False


def _without(names: Names, groups: list[range]) -> Names:
    """Leave the last post of each of some groups empty."""
    emptied = {group[-1] for group in groups}
    return [None if number in emptied else name for number, name in enumerate(names)]
