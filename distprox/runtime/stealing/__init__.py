"""Work stealing, for the methods whose unfinished work is a stack of independent tasks."""
