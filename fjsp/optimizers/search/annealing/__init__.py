"""Local search for any shop and objective. Each move is timed exactly, and kept or undone."""
