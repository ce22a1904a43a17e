"""Annealing where operations share resources or batches, or travel."""
