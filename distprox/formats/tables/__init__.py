"""Tables of text: their rows, their columns and their headers."""
