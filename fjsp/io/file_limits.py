"""The largest files that are read. Each limit is well above real use."""

from fjsp.domain.support.size_limits import MAX_MACHINES

MAX_BYTES = 200_000_000
MAX_COLUMNS = MAX_MACHINES + 100
MAX_CELLS = 50_000_000
# A worksheet may span so many, and ten more for each that is filled. Empty ones take memory too.
MAX_EMPTY_CELLS = 5_000_000
