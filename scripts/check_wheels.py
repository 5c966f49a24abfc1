"""Check that every dependency has a wheel for each supported Python and platform.

Nothing is run. Arguments such as 3.14 or windows-arm narrow the check, which downloads a lot.
"""

import subprocess
import sys
import tomllib
from collections.abc import Iterable
from importlib.metadata import distributions
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from dev import ROOT, SUPPORTED
from packaging.requirements import Requirement


def manylinux(machine: str) -> list[str]:
    """For glibc 2.28. pip adds the older tags by itself for macOS, but not for Linux."""
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{n}_{machine}" for n in range(17, 29))]


# sys.platform, platform.system(), platform.machine(), and the tags of the wheels that fit.
PLATFORMS = {
    "linux-x86": ("linux", "Linux", "x86_64", manylinux("x86_64")),
    "linux-arm": ("linux", "Linux", "aarch64", manylinux("aarch64")),
    "macos-x86": ("darwin", "Darwin", "x86_64", ["macosx_14_0_x86_64"]),
    "macos-arm": ("darwin", "Darwin", "arm64", ["macosx_14_0_arm64"]),
    "windows-x86": ("win32", "Windows", "AMD64", ["win_amd64"]),
    "windows-arm": ("win32", "Windows", "ARM64", ["win_arm64"]),
}
NO_CLUSTER = {("3.11", "windows-arm")}  # Dask needs PyYAML, which has no wheel there


def needed_on(version: str, platform: str, declared: Iterable[str]) -> set[str]:
    """Those that apply there, without their markers, which pip would judge by this machine."""
    name, system, machine, _ = PLATFORMS[platform]
    there = {
        "python_version": version,
        "python_full_version": f"{version}.0",
        "os_name": "nt" if name == "win32" else "posix",
        "sys_platform": name,
        "platform_system": system,
        "platform_machine": machine,
        "extra": "",
    }
    return {
        text.partition(";")[0].strip()
        for text in declared
        if (marker := Requirement(text).marker) is None or marker.evaluate(there)
    }


def has_wheels(version: str, platform: str, declared: list[str], folder: Path) -> bool:
    download = [sys.executable, "-m", "pip", "download", "--only-binary", ":all:", "--quiet"]
    download += ["--disable-pip-version-check", f"--dest={folder}", f"--python-version={version}"]
    download += [f"--platform={tag}" for tag in PLATFORMS[platform][3]]
    wanted = needed_on(version, platform, declared)
    while subprocess.run([*download, *sorted(wanted)]).returncode == 0:
        wheels = distributions(path=[str(wheel) for wheel in folder.glob("*.whl")])
        theirs = [text for wheel in wheels for text in wheel.requires or () if ";" in text]
        if not (more := needed_on(version, platform, theirs) - wanted):
            return True
        wanted |= more
    return False


def main(words: list[str]) -> int:
    if unknown := {*words} - {*SUPPORTED, *PLATFORMS}:
        sys.exit(f"error: {min(unknown)} is not one of {', '.join([*SUPPORTED, *PLATFORMS])}.")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    failures = 0
    chosen = ([x for x in every if x in words] or every for every in (SUPPORTED, PLATFORMS))
    for version, platform in product(*chosen):
        declared = project["dependencies"] + extras["ui"]
        declared += extras["cluster"] * ((version, platform) not in NO_CLUSTER)
        with TemporaryDirectory() as folder:
            found = has_wheels(version, platform, declared, Path(folder))
        print(f"{version} {platform}: {'ok' if found else 'a wheel is missing'}", flush=True)
        failures += not found
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
