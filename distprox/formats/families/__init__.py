"""Families of sets, which are the input of set-free.

`read` finds the form of a file and `objects` that of a Python object. Both fill a `family.FamilyBuilder`.
"""
