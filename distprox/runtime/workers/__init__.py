"""A worker's side of a run, whatever the method: its kernel, when that is compiled, and its machine."""
