"""The cue of solidity: a person keeps their look along the optical flow, and moves all in step.

Cloud keeps its look too, but goes one way. Wheat sways, but each ear on its own.
"""

import math

import cv2
import numpy as np

from videotex.analysis.parts.model import Evidence
from videotex.analysis.parts.morphology import closed, grown, opened, split_mask
from videotex.analysis.parts.motion import Motion

MAX_UNEXPLAINED_SHARE = 0.4
MIN_SHARE_OF_LOCAL_CHANGE = 0.25  # less is only the blur of a flame beside it
# For each measure of the motion: the value that says nothing, and the change that is worth one
# unit of log odds.
UNEXPLAINED_SCALE, IN_STEP_SCALE, STEADINESS_SCALE = (0.25, -0.08), (0.55, 0.12), (0.45, -0.12)
PLAIN_CHANGE_LEVELS = 9.0  # less may be only the parallax of a rock
MIN_LOG_ODDS = -1.0
JOINING_GAP_SHARE = 0.2  # of a blob's width, on each side
LONE_SHARE = 0.7  # of all that is solid; with less, it is one of many like things
SALIENT_AREA_SHARE = 0.08
MOVER_LEVELS, MIN_MOVER_PX, RING_PX = 10.0, 150, (6, 12)
MOVER_SCALES = (12.0, 1.0), (0.68, -0.05), (0.1, -0.02)  # its change, unexplained share and ring
MAX_MOVER_LOG_ODDS = 3.0


def find_solid_blobs(motion: Motion) -> list[Evidence]:
    """Blobs that lie close are one: a head and its hands, or three people who talk together."""
    local = cv2.dilate(motion.change, np.ones((9, 9), np.uint8))
    solid = motion.unexplained < MAX_UNEXPLAINED_SHARE
    weights = np.sqrt(motion.change) * (solid & (motion.change > MIN_SHARE_OF_LOCAL_CHANGE * local))
    faintness = np.minimum(np.log(motion.change / PLAIN_CHANGE_LEVELS**2 + 1e-3), 0)
    log_odds = faintness + sum(
        (field - neutral) / unit
        for field, (neutral, unit) in (
            (motion.unexplained, UNEXPLAINED_SCALE),
            (motion.in_step, IN_STEP_SCALE),
            (motion.steadiness, STEADINESS_SCALE),
        )
    )

    def judge(area: np.ndarray) -> float:
        return float(np.average(np.asarray(log_odds)[area], weights=weights[area] + 1e-6))

    likely, reach = np.zeros((2, *solid.shape), bool)
    for blob in split_mask(closed(opened(weights > 0, 1), 3)):
        if judge(blob) > MIN_LOG_ODDS:
            likely |= blob
            reach |= grown(blob, round(JOINING_GAP_SHARE * math.sqrt(blob.sum())))
    found = []
    for group in split_mask(reach):
        area = likely & group
        loneness = min(weights[area].sum() / weights.sum() / LONE_SHARE, 1)
        salience = min(area.mean() / SALIENT_AREA_SHARE, 1) ** 1.5
        area = closed(area, round(JOINING_GAP_SHARE * math.sqrt(area.sum())))
        found.append(Evidence(area, judge(likely & group) + 2 * math.log(loneness), salience))
    return found


def find_lone_movers(motion: Motion) -> list[Evidence]:
    """What moves boldly on calm ground needs less proof, as grazing animals that are briefly seen.

    A flame on black does so too, but the flow explains next to nothing of it.
    """
    levels, found = np.sqrt(motion.change), []
    for blob in split_mask(closed(levels > MOVER_LEVELS, 2)):
        ring = grown(blob, RING_PX[1]) & ~grown(blob, RING_PX[0])
        if blob.sum() < MIN_MOVER_PX or not ring.any():
            continue
        own = [np.average(x[blob], weights=levels[blob]) for x in (levels, motion.unexplained)]
        measures = zip((*own, motion.liveliness[ring].mean()), MOVER_SCALES, strict=True)
        log_odds = min(float(x - neutral) / unit for x, (neutral, unit) in measures)
        found.append(Evidence(blob, min(log_odds, MAX_MOVER_LOG_ODDS)))
    return found
