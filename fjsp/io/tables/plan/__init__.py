"""Schedules as tables: ours going out, and any tool's coming in."""

from fjsp.io.tables.plan.reader import is_plan, read
from fjsp.io.tables.plan.writer import to_grid, write_workbook

__all__ = ["is_plan", "read", "to_grid", "write_workbook"]
