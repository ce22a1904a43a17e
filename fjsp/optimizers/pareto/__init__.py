"""Pareto fronts: the schedules that no other beats in every one of several objectives."""
