"""What all engines share: the array form of a shop, its timing and its costs."""

# A plan that breaks a limit has a value of at least this, and a greater one the more it does.
BREACH = 1e60
