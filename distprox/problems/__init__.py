"""The built-in problems, with a module for each family of them, and the user's own. `registry.py` names them."""
