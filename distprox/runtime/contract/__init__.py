"""The types that the driver, the methods and the workers share: jobs, schedules, messages and tallies."""
