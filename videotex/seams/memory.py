"""Refuse a graph that will not fit: PyMaxflow ends the process when an allocation fails."""

import math
import sys
from pathlib import Path

import psutil

from videotex.errors import VideotexError

NODE_BYTES = 48  # PyMaxflow's node
EDGE_BYTES = 64  # its two arcs
INDEX_BYTES = 96  # our index and capacity arrays for one node, while the solver is filled
NEGLIGIBLE_BYTES = 2**23  # asking the system takes longer than cutting so small a graph
MAX_ARCS = 2**31 - 1  # PyMaxflow counts in C ints

# (limit, usage, statistics) of the container, under cgroups v2 and v1.
CGROUP_FILES = (
    ("memory.max", "memory.current", "memory.stat"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat"),
)
CGROUP_ROOT = Path("/sys/fs/cgroup")


def solver_bytes(nodes: int, axes: int) -> int:
    """The memory that it takes to cut `nodes` free voxels of a grid."""
    return nodes * (NODE_BYTES + axes * EDGE_BYTES + INDEX_BYTES)


def check_solver_fits(nodes: int, axes: int) -> None:
    if 2 * axes * nodes > MAX_ARCS:
        raise VideotexError(
            f"A seam through {nodes:,} voxels is past the solver's limit of "
            f"{MAX_ARCS // (2 * axes):,}. Use a lower --quality."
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
            counters = dict(map(str.split, (CGROUP_ROOT / statistics).read_text().splitlines()))
            cache = int(counters.get("inactive_file", 0)) + int(counters.get("active_file", 0))
            used = int((CGROUP_ROOT / usage).read_text()) - cache
            room.append(int((CGROUP_ROOT / limit).read_text()) - used)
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
