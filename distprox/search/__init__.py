"""The problem contract and the two traversals of the solution graph."""
