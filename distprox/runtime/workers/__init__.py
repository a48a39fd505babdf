"""What the workers of all methods share: their kernel, the choice of when to compile it, and the machine's limits."""
