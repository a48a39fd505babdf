"""One question on one input: its plan, its jobs, the run that carries them out, and its summary."""
