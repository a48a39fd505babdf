"""Sweeps: a plan spans a grid of cells, each cell is counted, and a table gets a row for each of its graphs."""
