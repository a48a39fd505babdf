"""The nodes of a cluster compare their builds, so any edit to any module must change it."""

import shutil
from pathlib import Path

from distprox import version


def test_an_edit_to_any_package_changes_the_build(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(version.__file__).parent, tmp_path / "distprox")
    monkeypatch.setattr(version, "__file__", str(copy / "version.py"))
    monkeypatch.setattr(version, "source_digest", version.source_digest.__wrapped__)
    builds = [version.build()]
    for path in [*copy.glob("*.py"), *copy.glob("*/__init__.py")]:
        path.write_text(path.read_text() + "# edited\n")
        builds.append(version.build())
    assert len(set(builds)) == len(builds) > 10
