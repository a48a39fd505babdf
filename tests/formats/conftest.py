import pytest

from distprox.formats.read import read_graphs


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Write text or bytes to a file without an extension, and return its path. Each call overwrites the last."""
    path = tmp_path_factory.mktemp("formats") / "input"

    def save(content):
        path.unlink(missing_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture(scope="module")
def read(saved):
    """The only graph of a file with this content."""

    def read_one(content, **options):
        (graph,) = read_graphs(saved(content), **options)
        return graph

    return read_one
