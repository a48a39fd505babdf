"""The coordinator, its workers and the collector, on threads or on Ray."""
