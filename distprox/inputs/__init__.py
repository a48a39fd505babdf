"""Turns whatever the user gave into problem instances with their labels. This is the only way in."""
