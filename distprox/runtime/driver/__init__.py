"""The driver's side of a run: the loop, and what it collects."""
