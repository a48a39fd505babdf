"""Asks one question of many graphs. Each graph goes whole to one worker, unless it is long and others would be idle.

`driver.batch_results` is the way in. It cuts the input into `chunks`, and the `coordinator` assigns those to workers.
A `worker` answers each graph by the `fast_path` or by an ordinary run, and a `formatter` makes the results.
"""
