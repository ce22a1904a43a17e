"""The largest input that is accepted. Each limit is well above real use."""

from fjsp.domain.errors import FjspError

MAX_OPERATIONS = 1_000_000
MAX_MACHINES = 100_000
# Searches look at each pair of a constraint's members, and at each unit that a need holds.
MAX_MEMBERS = 1_000
MAX_UNITS_HELD = 1_000
MAX_LOTS = 1_000
TOO_MANY_OPERATIONS = f"there are more operations than the limit of {MAX_OPERATIONS:,}"

# Work that pauses is followed through the calendar shift by shift.
MAX_WEEKS = 5_000

# A float holds 15 significant digits exactly, and 64-bit integers hold sums of such numbers.
MAX_TIME_STEPS = 10**15


def require_within(count: int, limit: int, things: str) -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        raise FjspError(f"{count:,} {things} are more than the limit of {limit:,}")
