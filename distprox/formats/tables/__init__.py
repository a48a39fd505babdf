"""Tables of text, which edge lists, matrices, SIF, ballots, points, weights and families of sets all are.

`text_table` finds the separator and splits the rows. `layout` finds the titles and the header. The other two modules
hold what is particular to tables of edges.
"""
