"""How a plan fares when times vary and machines break."""

from fjsp.optimizers.monte_carlo.simulation import Simulation, simulate

__all__ = ["Simulation", "simulate"]
