"""Sweeps: a plan, its cells, and the table of their results."""
