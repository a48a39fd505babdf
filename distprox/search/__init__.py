"""The problem contract, and the kernels that list or count the solutions of any problem that meets it."""
