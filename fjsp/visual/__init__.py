"""Pictures. Each `plot_` function takes an optional matplotlib `Axes`, and returns it."""

from fjsp.visual import backend  # noqa: F401  # It must load before matplotlib.
from fjsp.visual.animation import save_animation
from fjsp.visual.changes import plot_changes
from fjsp.visual.convergence import plot_convergence
from fjsp.visual.export import save_chart
from fjsp.visual.front import plot_front
from fjsp.visual.gantt import plot_gantt
from fjsp.visual.graph import plot_graph
from fjsp.visual.page import html_report
from fjsp.visual.risk import plot_simulation
from fjsp.visual.stock import plot_stock
from fjsp.visual.utilization import plot_utilization

__all__ = [
    "html_report",
    "plot_changes",
    "plot_convergence",
    "plot_front",
    "plot_gantt",
    "plot_graph",
    "plot_simulation",
    "plot_stock",
    "plot_utilization",
    "save_animation",
    "save_chart",
]
