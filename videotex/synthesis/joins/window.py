"""The patches that show a loop's cycles, and the joins between them."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from videotex.matching.transitions import Transition
from videotex.media.views.framed import shrink
from videotex.plan.model import Easing, Join, Patch, Plan, Softness, rounded
from videotex.synthesis.joins.passage import Joined

SPREAD = 0.7  # cells, over which regions are blended


def cycles_plan(
    parts: Sequence[tuple[Transition, Joined, np.ndarray]],
    main: Transition,
    first: int,
    size: tuple[int, int],
) -> Plan:
    """Each part is a region: its transition, that one's join, and its cells.

    The `main` window comes last, so the file opens on a clean frame and wraps on a real step.
    Other regions show the same source frame as the main one for as long as they can. The
    transitions count from the source's frame `first`.
    """
    patches: list[Patch] = []
    joins = []
    for transition, joined, area in parts:
        period, frames = transition.period, transition.shifted(first).frames
        start = joined.cut.restarted & area
        end = (
            np.pad(
                ~joined.cut.restarted,
                ((period - len(start), 0), (0, 0), (0, 0)),
                constant_values=True,
            )
            & area
        )
        opening = transition.start + transition.window
        for begins in range((opening - main.start - main.window) % period, main.period, period):
            offset, opens = begins - first - opening, begins + period - len(start)
            if joined.passage is not None:
                joins.append(Join(len(patches), len(patches) + 1, opens, joined.passage))
            patches.append(Patch((offset, 0, 0), frames, (begins, 0, 0), end))
            patches.append(Patch((offset + period, 0, 0), frames, (opens, 0, 0), start))

    areas = [area for *_, area in parts]
    easing = _by_region([joined.cut.easing for _, joined, _ in parts], areas)
    if joins:  # their passages set the pace
        easing = replace(easing, paces=np.zeros((len(easing.paces), 1, 1), np.float32))
    return Plan(
        (main.period, *size),
        (main.period, *areas[0].shape),
        tuple(patches),
        Softness(spread=SPREAD),
        frozenset([] if [part[0] for part in parts] == [main] else [0]),
        easing=easing,
        joins=tuple(joins),
    )


def _by_region(easings: list[Easing], areas: list[np.ndarray]) -> Easing:
    size = easings[0].limits.shape[::-1]
    owner = np.argmax([shrink(area.astype(np.float32), size[::-1]) for area in areas], axis=0)
    paces = [[cv2.resize(band, size) for band in easing.paces] for easing in easings]
    limits = [cv2.resize(easing.limits, size) for easing in easings]
    return Easing(rounded(np.choose(owner, paces)), rounded(np.choose(owner, limits)))
