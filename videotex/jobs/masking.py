"""Make a cinemagraph of a solved loop or extension."""

from dataclasses import replace

import numpy as np

from videotex.jobs.solved import Solved
from videotex.jobs.source import Source
from videotex.media.proxy import Proxy
from videotex.synthesis.cinemagraph import frozen_round

SAMPLES = 48  # frames that stand for the motion


def frozen_outside(solved: Solved, source: Source, proxy: Proxy) -> Solved:
    used, plan = solved.solution.source_frames, solved.solution.plan
    numbers, whole = used[:: len(used) // SAMPLES + 1], replace(proxy, focus=None)
    frames = np.concatenate([whole.read(n - proxy.first, n - proxy.first + 1) for n in numbers])
    frozen = frozen_round(source.painted(proxy.shape), frames, numbers)
    return replace(solved, solution=replace(solved.solution, plan=replace(plan, frozen=frozen)))
