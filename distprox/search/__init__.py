"""What a problem must provide, and the kernels that list or count the solutions of any problem that provides it."""
