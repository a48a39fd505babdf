"""Many graphs at once: each goes whole to one worker, unless it is long and other workers would be idle."""
