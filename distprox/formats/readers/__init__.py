"""One module for each format. Its `FORMAT` record says how to recognise the format and how to read it."""
