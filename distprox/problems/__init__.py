"""The catalogue: one module for each family of problems, and `registry`, which names them."""
