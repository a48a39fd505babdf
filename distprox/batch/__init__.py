"""One question of many graphs: the hands that are dealt, what a worker does with them, and its answers."""
