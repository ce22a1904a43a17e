"""Local search on the disjunctive graph, alone and inside a population."""

from fjsp.optimizers.search.auto import Auto
from fjsp.optimizers.search.tabu import Tabu

__all__ = ["Auto", "Tabu"]
