"""What tells one build of distprox from another."""

import functools
import hashlib
from pathlib import Path

VERSION = "0.1.0"


@functools.cache
def source_digest(*packages: str) -> str:
    """A hash of the source of these subpackages."""
    paths = sorted(path for name in packages for path in (Path(__file__).parent / name).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def build() -> str:
    """The version, with a hash of all that a worker runs: two checkouts may carry one version number."""
    return f"{VERSION}+{source_digest('bits', 'search', 'problems', 'runtime')[:8]}"
