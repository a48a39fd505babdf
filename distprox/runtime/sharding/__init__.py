"""Proximity search with a visited set, which is split into shards among the workers."""
