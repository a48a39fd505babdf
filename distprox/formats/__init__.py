"""Readers of graphs, families of sets, points and weights.

`read.open_graphs` is the way in for a graph. It turns the source into text (`source`), finds the format (`registry`),
and calls that format's reader (`readers`), which fills a `graph.GraphBuilder`.
"""
