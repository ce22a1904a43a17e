"""The versions of the formats that we write, and the fields that each could hold."""

VERSION = 3

# A shop with no other fields is written as version 1, which earlier releases can read.
VERSION_1_FIELDS = (
    *("release", "due", "weight", "after", "lag", "family", "resumable"),
    *("setups", "downtime", "shifts", "start", "time_unit"),
)
# Likewise for version 2.
VERSION_2_FIELDS = (
    *(*VERSION_1_FIELDS, "now", "actual", "pin", "not_begun", "product", "quantity", "resources"),
    *("needs", "size", "batch_capacity", "travel", "deadline", "max_wait", "blocking"),
)
