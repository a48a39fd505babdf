"""The back ends, which give workers somewhere to run: threads, Ray's actors, or the caller's own thread."""
