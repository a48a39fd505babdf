"""The version of distprox, and hashes of its source, which tell two checkouts with one version number apart."""

import functools
import hashlib
from pathlib import Path

VERSION = "0.1.0"


@functools.cache
def source_digest(*packages: str) -> str:
    """Return a hash of the source of some subpackages, or of all of distprox if none is named."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(path for name in packages or ["."] for path in (root / name).rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def build() -> str:
    """Return the version with a hash of all the source. The nodes of a cluster must agree on it."""
    return f"{VERSION}+{source_digest()[:8]}"
