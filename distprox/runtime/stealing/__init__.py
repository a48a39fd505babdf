"""Work stealing, for the methods whose work is a stack."""
