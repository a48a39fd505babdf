"""How long a worker searches before it reports. That span of time is called a *slice*.

The first slices are short, so that the first solutions come at once and work spreads to all workers. They then double
with each round of reports, up to a length at which reporting costs little.
"""

from dataclasses import dataclass, replace


@dataclass
class Pace:
    """The lengths of slices on one back end, in seconds, and how far they have grown in one job."""

    shortest: float = 0.002
    longest: float = 0.1  # A report costs a round trip, but solutions wait for the next report.
    # A slice lasts at least this long for each worker. The coordinator spends about a fifth of it on a report, so it
    # keeps up with any number of workers.
    per_worker: float = 0.004
    # A slice of the visited-set search ends by sending a batch to each shard, which on threads costs nothing.
    per_shard: float = 0.0
    _rounds: float = 0.0

    def afresh(self) -> "Pace":
        """Return a copy for a new job, which starts with short slices again."""
        return replace(self, _rounds=0.0)

    def advance(self, workers: int) -> None:
        """Note one report. A round is one report from each worker."""
        self._rounds = min(self._rounds + 1 / workers, 30)

    def seconds(self, workers: int, starving: bool, shards: int = 0) -> float:
        """Return the length of the next slice. `starving` says that some worker is waiting for work."""
        if starving:
            return self.shortest
        longest = max(self.longest, self.per_shard * shards)
        return max(min(self.shortest * 2.0**self._rounds, longest), self.per_worker * workers)


# On Ray a round trip takes milliseconds. A batch for a shard costs its sender one, and the driver a tenth of that.
RAY_PACE = Pace(shortest=0.01, longest=0.25, per_shard=0.05)
