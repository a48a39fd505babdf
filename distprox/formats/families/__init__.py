"""Families of sets, which are the input of set-free."""
