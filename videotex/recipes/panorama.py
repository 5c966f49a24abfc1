"""Make a looping panorama of a surveyed pan: loop each strip, and merge the loops.

Compare Agarwala et al., *Panoramic Video Textures*, SIGGRAPH 2005.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from videotex import boxes
from videotex.analysis.parts.morphology import components
from videotex.media.reading.masks import touched
from videotex.parallel import in_parallel
from videotex.plan.model import Panorama, Patch, Plan, Softness
from videotex.progress import Progress, track
from videotex.recipes.solved import SolvedJob
from videotex.recipes.strips import LoopedStrip, loop_strip
from videotex.recipes.survey import Pan
from videotex.rendering.strips import StripsClip, with_size
from videotex.synthesis.joins.verdict import VISIBLE_SHARE, place_in_words
from videotex.synthesis.panorama.stitching import Stitched, agreeing, stitched
from videotex.synthesis.scoring import VISIBLE_SCORE, ScoredPlan
from videotex.synthesis.settings import Settings

SPREAD = 3.0  # Seams are blended over this many cells, which hides them in smooth waves.
SPREAD_AMONG_SUBJECTS = 1.4  # Beside a subject, a blend wider than this would show its ghost.
Spot = tuple[float, float, float]


def solve_panorama(pan: Pan, settings: Settings, seed: int, progress: Progress) -> SolvedJob:
    source, along = pan.found.source, 1 - pan.camera.surface.axis
    loops = in_parallel(lambda strip: loop_strip(pan, strip, settings, seed), pan.strips)
    strips = list(track(loops, progress, "Looping the strips", len(pan.strips)))
    chosen = agreeing([[take.sampled for take in strip.takes] for strip in strips])
    takes = [strip.takes[number] for strip, number in zip(strips, chosen, strict=True)]
    seams = stitched(
        [take.sampled for take in takes], pan.grid[along], pan.rectangle.ring, settings
    )
    if not along:
        seams = Stitched(seams.owners.T, seams.score, seams.severed.T)
    plan = _plan(pan, seams.owners, [strip.box for strip in strips], [take.plan for take in takes])

    spans = [take.plan.source_frames for take in takes]
    used = range(min(span.start for span in spans), max(span.stop for span in spans))
    surface = "a cylinder" if pan.camera.surface.curved else "a plane"
    solved = SolvedJob(
        source,
        ScoredPlan(plan, used, seams.score),
        StripsClip(plan, source.clip, settings.blend, progress),
        "panorama",
        f"{len(strips)} strip{'s' * (len(strips) > 1)} of the pan, on {surface}",
        pan.period > 1,
        pan.warnings,
        notes=[*pan.notes, *_subject_notes(plan)],
    )
    return _judged(solved, strips, seams)


def _plan(pan: Pan, owners: np.ndarray, places: Sequence[boxes.Box], loops: Sequence[Plan]) -> Plan:
    """The strips have their `places` on the grid of `owners`."""
    period, patches = pan.period, []
    for number, cells in enumerate(places):
        mask, frames = (
            boxes.take(owners, cells) == number,
            range(number * period, (number + 1) * period),
        )
        masks = np.broadcast_to(mask, (period, *mask.shape))
        patches.append(Patch((-frames.start, 0, 0), frames, (0, *boxes.corner_of(cells)), masks))
    wrap = frozenset([2 - pan.camera.surface.axis] * pan.rectangle.ring)
    panorama, grid = Panorama(pan.camera, pan.rectangle.window, tuple(loops)), (period, *pan.grid)
    spread = SPREAD_AMONG_SUBJECTS if any(loop.insets for loop in loops) else SPREAD
    softness = Softness(0, spread, contrast=True)
    plan = Plan(grid, grid, tuple(patches), softness, wrap, panorama=panorama)
    return with_size(plan, pan.video.shape)


def _subject_notes(plan: Plan) -> list[str]:
    assert plan.panorama is not None
    places: dict[bool, list[str]] = {True: [], False: []}
    for patch, strip in zip(plan.patches, plan.panorama.strips, strict=True):
        own = patch.mask[0]
        zones = [(touched(inset.area, own.shape), inset.plan) for inset in strip.insets]
        for zone, loop in zones + [(own, strip)] * (strip.times is not None):
            if (zone & own).any():
                y, x = (np.argwhere(zone & own).mean(0) + patch.corner[1:]) / plan.grid[1:] % 1
                places[loop.times is not None].append(place_in_words((y, x)))
    fates = {
        True: "never comes back to the same pose while it is in view, so it plays to and fro",
        False: "is kept whole: it loops where its pose comes round again",
    }
    notes = [
        f"What moves {_listed(list(dict.fromkeys(where)))} {fates[bounces]}."
        for bounces, where in places.items()
        if where
    ]
    return notes[:-1] + [
        f"{note} --subjects none blends it like the rest instead." for note in notes[-1:]
    ]


def _listed(places: list[str]) -> str:
    return " and ".join(places) if len(places) < 3 else "in several places"


def _judged(solved: SolvedJob, strips: Sequence[LoopedStrip], seams: Stitched) -> SolvedJob:
    """Each strip counts for as much of the picture as it shows."""
    owners, warnings, worst = seams.owners, [], None
    shares = np.bincount(owners.ravel(), minlength=len(strips)) / owners.size
    scores = {
        name: float(shares @ [strip.scores[name] for strip in strips])
        for name in strips[0].scores
        if solved.loops
    }
    spots = {n: spot for n, strip in enumerate(strips) if (spot := _shown_spot(strip, n, owners))}
    breaking = [n for n in spots if strips[n].scores["broken"]]
    if solved.loops:
        scores["broken"] = float(sum(shares[n] * strips[n].scores["broken"] for n in breaking))
    if seams.severed.any():
        parts = components(seams.severed)
        largest = parts == np.bincount(parts[seams.severed]).argmax()
        y, x = (np.argwhere(largest).mean(0) + 0.5) / owners.shape
        worst = 0.0, float(x), float(y)
        scores |= {"broken": scores["broken"] + 100 * float(seams.severed.mean())} if scores else {}
        warnings.append(
            f"Something that moves is cut in two {_where(worst)}. Pan more slowly past it, or "
            "choose a part with --start and --end in which it stays put."
        )
    elif breaking:
        worst = spots[max(breaking, key=lambda n: shares[n] * strips[n].scores["broken"])]
        warnings.append(
            f"Something fades in or out {_where(worst)}, at {worst[0]:.1f} s. Pan more slowly "
            "past it, or leave it out with --start and --end."
        )
    elif scores.get("flaws", 0) > VISIBLE_SHARE and spots:
        worst = spots[max(spots, key=lambda n: shares[n] * strips[n].scores["flaws"])]
        warnings.append(
            f"A dissolve may show, most {_where(worst)}, at {worst[0]:.1f} s: it is in view too "
            "briefly to come back to where it was. Pan more slowly."
        )
    if seams.score > VISIBLE_SCORE:
        warnings.append(
            "Upright seams may show, since the scene changed while the camera panned. Choose a "
            "part with steady light (--start, --end)."
        )
    backward = float(shares @ [strip.backward for strip in strips])
    solved = replace(solved, backward=backward)
    return replace(solved, scores=scores, worst=worst, warnings=[*solved.warnings, *warnings])


def _shown_spot(strip: LoopedStrip, number: int, owners: np.ndarray) -> Spot | None:
    """Its worst, in the panorama, unless a neighbour shows there."""
    if strip.worst is None:
        return None
    time, *place = strip.worst
    cell = boxes.corner_of(strip.box) + np.multiply(place[::-1], boxes.size_of(strip.box))
    y, x = cell % owners.shape
    if owners[int(y), int(x)] != number:
        return None
    return time, float(x / owners.shape[1]), float(y / owners.shape[0])


def _where(spot: Spot) -> str:
    return f"{spot[1]:.0%} of the way across and {spot[2]:.0%} of the way down"
