"""What a command leaves behind when it finds no schedule."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import fjsp
from fjsp._files import PathLike, require_writable
from fjsp.cli.terminal import note, say_json, tell
from fjsp.domain.errors import FjspError
from fjsp.domain.state import Pin
from fjsp.optimizers import InfeasibleError
from fjsp.optimizers.hard_limits import Relaxation


@contextmanager
def keeping_the_closest(
    out: Path | None, inputs: Sequence[PathLike], as_json: bool
) -> Iterator[None]:
    """Write the closest schedule of an `InfeasibleError` beside `out`, and raise the error on."""
    try:
        yield
    except InfeasibleError as error:
        written = _write_closest(error, out, inputs)
        if as_json:
            say_json(
                status="infeasible" if error.proven else "unknown",
                proven=error.proven,
                error=str(error),
                limits=[limit._asdict() for limit in error.limits],
                relaxation=[*map(_as_json, error.relaxation)],
                closest=written and str(written),
            )
        raise


def _write_closest(
    error: InfeasibleError, out: Path | None, inputs: Sequence[PathLike]
) -> Path | None:
    """A failure here is only a note, so that it cannot hide the verdict."""
    if out is None:
        tell("note: to see the closest schedule, add --out with a file's name")
        return None
    path = out.with_name(f"{out.stem}.closest{out.suffix}")
    try:
        require_writable(path, inputs)
        fjsp.write_schedule(error.closest, path)
    except FjspError as fault:
        note(f"the closest schedule was not written: {fault}")
        return None
    left = "is as it was" if out.exists() else "was not written"
    note(f"the closest schedule is in {path}; {out} {left}")
    return path


def _as_json(relaxation: Relaxation) -> dict[str, object]:
    limit, value, by = relaxation
    plain = value.model_dump(exclude_none=True) if isinstance(value, Pin) else value
    return limit._asdict() | {"value": plain, "by": by}
