"""The method that looks for one heavy solution, and for a proof that none is heavier. It can stop at any time."""
