"""Annealing over a list, of whole jobs or of activities, from which one pass makes a plan."""
