"""What all engines share: the array form of a shop, its timing and its costs."""
