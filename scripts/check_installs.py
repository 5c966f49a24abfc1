"""Install the wheel outside the checkout, and run short jobs with it.

Each supported Python on this machine gets the newest packages. The oldest also gets the lowest
versions that pyproject.toml allows, with each solver in turn.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory

from dev import ROOT, SUPPORTED, find_pythons, python_of
from packaging.requirements import Requirement

SHORT_JOBS = ROOT / "tests" / "test_install.py"
ELSEWHERE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command: str | Path, folder: Path) -> None:
    subprocess.run(command, check=True, cwd=folder, env=ELSEWHERE)


def pip(python: str, *arguments: str | Path, folder: Path) -> None:
    run(python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments, folder=folder)


def lowest_versions() -> list[str]:
    """A pin at the lower bound of each dependency that this machine can have, and of SciPy."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared, pins = project["dependencies"] + project["optional-dependencies"]["ui"], []
    for needed in map(Requirement, declared):
        (bound,) = (part.version for part in needed.specifier if part.operator == ">=")
        marker = f"; {needed.marker}" if needed.marker and needed.name != "scipy" else ""
        pins.append(f"{needed.name}=={bound}{marker}")
    return pins


def install(python: str, wheel: Path, *more: str, folder: Path) -> str:
    """The interpreter of a new environment in `folder`."""
    folder.mkdir()
    run(python, "-m", "venv", "venv", folder=folder)
    own = python_of(folder / "venv")
    wanted = f"{wheel}[ui]", "pytest", *more
    pip(own, "install", "--only-binary", ":all:", "--no-compile", *wanted, folder=folder)
    return own


def try_out(python: str, title: str, folder: Path) -> None:
    print(f"{title}: ", end="", flush=True)
    run(python, "-m", "videotex", "--version", folder=folder)
    run(python, "-m", "pytest", "-p", "no:cacheprovider", SHORT_JOBS, folder=folder)


def main(work: Path) -> None:
    pythons = find_pythons()
    for version in sorted({*SUPPORTED} - {*pythons}):
        print(f"Python {version} is not on this machine, so it is not tried.")
    pip(sys.executable, "wheel", "--no-deps", ROOT, folder=work)
    (wheel,) = work.glob("*.whl")
    for version, python in pythons.items():
        own = install(python, wheel, folder=work / version)
        try_out(own, f"Python {version}, newest packages", work / version)

    oldest, folder = SUPPORTED[0], work / "lowest"
    if oldest not in pythons:
        print(f"The lowest versions are not tried: they need Python {oldest}.")
        return
    own = install(pythons[oldest], wheel, *lowest_versions(), folder=folder)
    try_out(own, f"Python {oldest}, lowest versions", folder)
    pip(own, "uninstall", "--yes", "PyMaxflow", "pyFFTW", folder=folder)
    try_out(own, f"Python {oldest}, lowest versions, SciPy standing in", folder)


if __name__ == "__main__":
    with TemporaryDirectory() as work:
        try:
            main(Path(work))
        except subprocess.CalledProcessError as error:  # it has said why
            sys.exit(error.returncode)
