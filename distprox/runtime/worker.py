"""A worker: it answers one request at a time, on a thread or in a Ray actor."""

from typing import Any, NamedTuple

from distprox.runtime.job import Job
from distprox.runtime.messages import Report, Request
from distprox.runtime.reverse_engine import ReverseEngine
from distprox.runtime.visited_engine import Post, VisitedEngine


class Reply(NamedTuple):
    report: Report | None
    due: bool  # the worker should be given time to compile


class Worker:
    def __init__(self, post: Post) -> None:
        self.post = post
        self.engine: Any = None
        self.cancelled = False

    def answer(self, request: Job | Request | None) -> Reply:
        """A job replaces the last one, and None is time to compile."""
        if isinstance(request, Job):
            self.engine = None
            self.engine = ReverseEngine(request) if request.polynomial else VisitedEngine(request, self.post)
        elif request is not None:
            return Reply(self.engine.answer(request), self.engine.due)
        if self.engine.due and not self.cancelled:
            self.engine.compile()
        return Reply(None, False)

    def cancel(self) -> None:
        """From another thread: stop for good."""
        self.cancelled = True
        if engine := self.engine:
            engine.cancel()
