"""The clock that ends a slice from inside a kernel."""

import time

from distprox.bits.kernel import Kernel


def nanoseconds() -> int:
    """The monotonic clock. It has a compiled twin."""
    return time.clock_gettime_ns(time.CLOCK_MONOTONIC)


class Timer(Kernel):
    """Reads the clock once in `stride` steps, so a slice makes at least that many."""

    deadline: int
    stride: int
    countdown: int
    cancelled: int  # set by another thread, which then discards what the slice did

    def __init__(self) -> None:
        self.deadline = self.countdown = self.cancelled = 0
        self.stride = 1

    def expired(self) -> bool:
        """Count one step, or say that there is no time for it."""
        if self.countdown == 0:
            if self.cancelled or nanoseconds() >= self.deadline:
                return True
            self.countdown = self.stride
        self.countdown -= 1
        return False
