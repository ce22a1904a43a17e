"""Instances and schedules, from files and rows and back."""

from importlib import import_module
from typing import TYPE_CHECKING

from fjsp.io.errors import Question, ReadError

_HOMES = {
    "catalog": ("Benchmark", "benchmarks", "load_benchmark"),
    "instances": ("read", "write", "write_mapping"),
    "rows": ("instance_from_rows", "schedule_from_rows", "to_rows"),
    "schedules": ("read_schedule", "write_schedule"),
    "template": ("write_template",),
}

if TYPE_CHECKING:
    from fjsp.io.catalog import Benchmark, benchmarks, load_benchmark
    from fjsp.io.instances import read, write, write_mapping
    from fjsp.io.rows import instance_from_rows, schedule_from_rows, to_rows
    from fjsp.io.schedules import read_schedule, write_schedule
    from fjsp.io.template import write_template
else:

    def __getattr__(name: str) -> object:
        """Import the readers on first use, so that `import fjsp` and `--help` are quick."""
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]


__all__ = [
    "Benchmark",
    "Question",
    "ReadError",
    "benchmarks",
    "instance_from_rows",
    "load_benchmark",
    "read",
    "read_schedule",
    "schedule_from_rows",
    "to_rows",
    "write",
    "write_mapping",
    "write_schedule",
    "write_template",
]
