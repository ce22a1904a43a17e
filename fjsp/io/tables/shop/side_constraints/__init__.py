"""People, tools, batches and travel in a shop's tables. `reader` is the way in."""
