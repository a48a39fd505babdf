"""Graph and point readers, label output and the result file."""
