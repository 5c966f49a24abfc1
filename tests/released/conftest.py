import shutil

import pytest


@pytest.fixture
def copy(release, tmp_path, monkeypatch):
    """Work in a copy of the release's folder, in which every file has a new time."""
    folder = shutil.copytree(release, tmp_path / "moved", copy_function=shutil.copyfile)
    monkeypatch.chdir(folder)
    return folder
