"""The clock by which a kernel knows when to stop and let its worker report."""

import time

from distprox.bits.kernel import Kernel


def nanoseconds() -> int:
    """Read the monotonic clock. Compiled code can call this too."""
    return time.clock_gettime_ns(time.CLOCK_MONOTONIC)


def thread_nanoseconds() -> int:
    """Read the processor time of the calling thread. That takes a system call, in compiled code too."""
    return time.clock_gettime_ns(time.CLOCK_THREAD_CPUTIME_ID)


class Timer(Kernel):
    """It reads the clock only once in `stride` steps, so a kernel takes at least that many."""

    deadline: int
    stride: int
    countdown: int
    cancelled: int  # Another thread may set this, and then discards what the kernel has done.

    def __init__(self) -> None:
        self.deadline = self.countdown = self.cancelled = 0
        self.stride = 1

    def expired(self) -> bool:
        """Return True if there is no time for another step, and otherwise count that step."""
        if self.countdown == 0:
            if self.cancelled or nanoseconds() >= self.deadline:
                return True
            self.countdown = self.stride
        self.countdown -= 1
        return False
