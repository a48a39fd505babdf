"""The visited set, split among the workers."""
