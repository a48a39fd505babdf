"""All of the Numba glue. Importing this package loads Numba."""
