"""How long a slice lasts."""

from dataclasses import dataclass, replace


@dataclass
class Pace:
    """Slices start short, so that the first solutions come at once and work spreads, and double with each round."""

    shortest: float = 0.002
    # A report costs a round trip, and solutions wait for the next one.
    longest: float = 0.1
    # The coordinator spends about a fifth of this on a report, so it keeps up with any number of workers.
    per_worker: float = 0.004
    # A slice of the visited-set search ends in a parcel for each shard, which on threads costs nothing.
    per_shard: float = 0.0
    _rounds: float = 0.0

    def afresh(self) -> "Pace":
        return replace(self, _rounds=0.0)

    def advance(self, workers: int) -> None:
        """Note one report."""
        self._rounds = min(self._rounds + 1 / workers, 30)

    def seconds(self, workers: int, starving: bool, shards: int = 0) -> float:
        if starving:
            return self.shortest
        longest = max(self.longest, self.per_shard * shards)
        return max(min(self.shortest * 2.0**self._rounds, longest), self.per_worker * workers)


# A round trip takes milliseconds. A parcel costs its sender one, and the coordinator a tenth of that.
RAY_PACE = Pace(shortest=0.01, longest=0.25, per_shard=0.05)
