"""Refuse a graph that will not fit: PyMaxflow ends the process when an allocation fails."""

import math
import sys
from pathlib import Path

import psutil

from videotex.errors import VideotexError
from videotex.seams import solvers

# Each solver takes this many bytes, at its peak, for a node and for the two arcs of an edge.
SOLVER_BYTES = {"PyMaxflow": (48, 64), "SciPy": (128, 128)}
INDEX_BYTES = 96  # Our index and capacity arrays take this much a node while the solver is filled.
NEGLIGIBLE_BYTES = 2**23  # A smaller need is not checked, as asking takes longer than the cut.
MAX_ARCS = 2**31 - 1  # Both solvers count their arcs in C ints.

# These files hold a container's memory limit, usage and statistics, under cgroups v2 and v1.
CGROUP_FILES = (
    ("memory.max", "memory.current", "memory.stat"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat"),
)
CGROUP_ROOT = Path("/sys/fs/cgroup")


def solver_bytes(nodes: int, axes: int) -> int:
    """The memory that it takes to cut `nodes` free voxels of a grid."""
    node, edge = SOLVER_BYTES[solvers.solver_name()]
    return nodes * (node + axes * edge + INDEX_BYTES)


def check_solver_fits(nodes: int, axes: int) -> None:
    arcs = 2 * (axes + (solvers.solver_name() == "SciPy"))  # there a terminal link is an edge too
    if arcs * nodes > MAX_ARCS:
        raise VideotexError(
            f"A seam through {nodes:,} voxels is past the solver's limit of "
            f"{MAX_ARCS // arcs:,}. Use a lower --quality."
        )
    _require(solver_bytes(nodes, axes), nodes)


def check_arrays_fit(shape: tuple[int, ...], channels: int) -> None:
    """Check for room to price a grid: its capacities, both sides' colours and working copies."""
    voxels = math.prod(shape)
    _require(voxels * 4 * (2 * len(shape) + 4 * channels + 4), voxels)


def available_bytes() -> int:
    """What this process may still take: the least that machine, container and ulimit allow."""
    room = [psutil.virtual_memory().available]
    for limit, usage, statistics in CGROUP_FILES:
        try:
            lines = (CGROUP_ROOT / statistics).read_text("ascii").splitlines()
            counters = dict(map(str.split, lines))
            cache = int(counters.get("inactive_file", 0)) + int(counters.get("active_file", 0))
            used = int((CGROUP_ROOT / usage).read_text("ascii")) - cache
            room.append(int((CGROUP_ROOT / limit).read_text("ascii")) - used)
        except (OSError, ValueError):  # no such cgroup, or its limit is "max"
            continue
    if sys.platform == "linux":
        process = psutil.Process()
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            room.append(address_space - process.memory_info().vms)
    return max(min(room), 0)


def _require(needed: int, voxels: int) -> None:
    if needed < NEGLIGIBLE_BYTES:
        return
    available = available_bytes()
    if needed > available:
        raise VideotexError(
            f"A seam through {voxels:,} voxels needs about {needed / 1e9:.2f} GB of memory, but "
            f"{available / 1e9:.2f} GB is free. Use a lower --quality, or free some memory."
        )
