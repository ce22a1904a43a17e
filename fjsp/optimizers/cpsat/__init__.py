"""Exact models on OR-Tools CP-SAT. Only `reach` and `posts` can be imported without loading it."""
