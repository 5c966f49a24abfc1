"""Set up .venv, and run the demo or the tests in it, on any system.

    dev.py setup [EXTRA] [--newest]
    dev.py demo [ARGUMENT...]
    dev.py test [ARGUMENT...]

The project is installed again whenever pyproject.toml has changed. Set PYTHON to choose the
interpreter of a new .venv. --newest moves .venv to the newest Python and packages to be had.
"""

from __future__ import annotations  # an older Python may be the one that looks for a newer

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
SUPPORTED = ("3.11", "3.12", "3.13", "3.14")
NEEDED = f"videotex needs Python {SUPPORTED[0]} to {SUPPORTED[-1]}"


def python_of(venv: Path) -> str:
    return str(venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def version_of(python: str) -> str:
    """Such as "3.13". Empty for one that does not run, or that cannot make an environment."""
    return _answer(python, "-c", "import ensurepip, sys; print('%d.%d' % sys.version_info[:2])")


def find_pythons() -> dict[str, str]:
    """An interpreter for each supported version that this machine has, from the oldest up."""
    found = {}
    for version in SUPPORTED:
        for python in _candidates(version):
            if version_of(python) == version:
                found[version] = python
                break
    return found


def _candidates(version: str) -> Iterator[str]:
    yield f"python{version}"
    if pyenv := _answer("pyenv", "root"):  # whose shims run only the versions that are selected
        yield from map(str, sorted(Path(pyenv).glob(f"versions/{version}.*/bin/python"))[::-1])
    yield _answer("py", f"-{version}", "-c", "import sys; print(sys.executable)")
    yield from (sys.executable, "python3", "python")


def _answer(program: str, *arguments: str) -> str:
    """What a program prints, or nothing if it is missing or fails."""
    if not (path := shutil.which(program)):
        return ""
    utf_8 = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    try:
        done = subprocess.run([path, *arguments], capture_output=True, env=utf_8)
    except OSError:
        return ""
    return "" if done.returncode else os.fsdecode(done.stdout).strip()


def _choose_python(newest: bool) -> str:
    if named := os.environ.get("PYTHON"):
        if version_of(named) not in SUPPORTED:
            sys.exit(f"error: PYTHON is {named}, but {NEEDED}, with its venv module.")
        return named
    if not newest and version_of(sys.executable) in SUPPORTED:
        return sys.executable
    if not (found := list(find_pythons().values())):
        sys.exit(f"error: {NEEDED}, with its venv module. Install one, or name it in PYTHON.")
    return found[-1]


def setup(extra: str = "", newest: bool = False) -> None:
    own, project = python_of(VENV), (ROOT / "pyproject.toml").read_bytes()
    works = _answer(own, "-m", "pip", "--version")
    if newest or not works:
        python = _choose_python(newest)
        if not works or version_of(python) != version_of(own):
            print(f"Making .venv with Python {version_of(python)}", file=sys.stderr)
            subprocess.run([python, "-m", "venv", "--clear", str(VENV)], check=True)
    stamp = VENV / (f"installed-{extra}.toml" if extra else "installed.toml")
    if newest or not stamp.exists() or stamp.read_bytes() != project:
        print("Installing videotex in .venv", file=sys.stderr)
        upgrade = ["--upgrade", "--upgrade-strategy", "eager"] * newest
        wanted = ["--prefer-binary", "--editable", f".[{extra}]" if extra else "."]
        install = [own, "-m", "pip", "install", "--quiet", *upgrade, *wanted]
        subprocess.run(install, check=True, cwd=ROOT, stdout=sys.stderr)
        # pip compiles an ordinary install, but not an editable one, which then starts slowly.
        subprocess.run([own, "-m", "compileall", "-q", "videotex"], check=False, cwd=ROOT)
        stamp.write_bytes(project)


def _become(module: str, arguments: Sequence[str]) -> NoReturn:
    command = [python_of(VENV), "-m", module, *arguments]
    if os.name == "posix":
        os.execv(command[0], command)
    process = subprocess.Popen(command)  # on Windows, exec would give the prompt back at once
    while True:
        try:
            sys.exit(process.wait())
        except KeyboardInterrupt:  # it has had the Ctrl-C too, and is clearing up
            continue


def main(command: str = "", *arguments: str) -> None:
    if command == "setup":
        setup(",".join(a for a in arguments if a != "--newest"), "--newest" in arguments)
    elif command == "demo":
        setup("ui")
        renew = ("--output", str(ROOT / "videotex-demo"), "--overwrite")
        _become("videotex", ["demo", *(arguments or renew)])
    elif command == "test":
        setup("dev")
        os.chdir(ROOT)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # many tests start the program afresh
        workers = min((os.cpu_count() or 1) + 1, 4)  # one to spare, as many tests wait
        by_file = "--dist", "loadfile", "--no-loadscope-reorder"  # conftest.py sets the order
        _become("pytest", ["-n", str(workers), *by_file, *arguments])
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except subprocess.CalledProcessError as error:  # it has said why
        sys.exit(error.returncode)
    except KeyboardInterrupt:
        sys.exit(130)
