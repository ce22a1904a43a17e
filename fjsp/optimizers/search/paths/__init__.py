"""Tabu search where the objective is a longest path, so that heads and tails can judge a move."""
