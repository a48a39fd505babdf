"""What the driver, the methods and the workers agree on: jobs, messages and tallies."""
