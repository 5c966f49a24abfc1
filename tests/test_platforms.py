"""What differs on other systems, as far as it can be shown on this one."""

import importlib
import os
import subprocess
import sys
import threading
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from videotex import VideotexError
from videotex.batch import worker
from videotex.files.whole import written_whole

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module


def test_each_platform_gets_one_solver_and_an_fft(script):
    wheels = script("check_wheels")
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for version in wheels.SUPPORTED:
        for platform in wheels.PLATFORMS:
            needed = wheels.needed_on(version, platform, declared["dependencies"])
            names = {Requirement(text).name for text in needed}
            lacking = version == "3.14" or platform in ("linux-arm", "windows-arm")
            assert names & {"PyMaxflow", "scipy"} == {"scipy" if lacking else "PyMaxflow"}
            assert ("pyFFTW" in names) == (platform != "windows-arm")


@pytest.mark.skipif(os.name != "posix", reason="stands shell scripts in for programs")
def test_pythons_are_found_on_the_path_and_behind_pyenvs_shims(script, tmp_path, monkeypatch):
    programs = {
        "bin/pyenv": f"echo '{tmp_path}'",
        "bin/python3.11": "echo 3.11",
        "bin/python3.13": "exit 127",
        "versions/3.13.2/bin/python": "echo 3.13",
        "versions/3.9.1/bin/python": "echo 3.9",
    }
    for name, line in programs.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "versions/3.9.1/bin/python"))
    newest = str(tmp_path / "versions/3.13.2/bin/python")
    assert script("dev").find_pythons() == {"3.11": "python3.11", "3.13": newest}


def test_without_getppid_a_worker_still_sees_its_parent_end(monkeypatch):
    monkeypatch.setattr(worker, "os", SimpleNamespace(name="nt"))
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        watch = threading.Thread(target=worker.wait_for_end_of, args=[parent.pid], daemon=True)
        watch.start()
        watch.join(0.2)
        assert watch.is_alive()
        parent.communicate(b"\n")
    watch.join(60)
    assert not watch.is_alive()


def test_an_output_that_a_player_holds_open_is_kept_and_the_error_says_so(tmp_path, monkeypatch):
    def held(*_):
        raise PermissionError(13, "Access is denied")

    output = tmp_path / "a.mp4"
    output.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", held)
    refused = pytest.raises(VideotexError, match="Close any program that has it open")
    with refused, written_whole(output, overwrite=True) as partial:
        partial.write_bytes(b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
