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
    _rounds: float = 0.0

    def afresh(self) -> "Pace":
        return replace(self, _rounds=0.0)

    def advance(self, workers: int) -> None:
        """Note one report."""
        self._rounds = min(self._rounds + 1 / workers, 30)

    def seconds(self, workers: int, starving: bool) -> float:
        if starving:
            return self.shortest
        return max(min(self.shortest * 2.0**self._rounds, self.longest), self.per_worker * workers)


RAY_PACE = Pace(shortest=0.01, longest=0.25)  # a round trip takes milliseconds
