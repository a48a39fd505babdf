"""Turns whatever the user gave into subjects: problem instances with their labels.

`opening.open_input` is the only way in. The command, the library, streams of graphs and sweeps all call it.
"""
