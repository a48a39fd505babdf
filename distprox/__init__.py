"""List every maximal subgraph with a given property, by proximity search."""
