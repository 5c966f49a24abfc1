"""A plan that a release saved still renders the picture that it did then."""

import numpy as np
import pytest

from tests.released.probes import RELEASES, facts, load, outline, rendered

PLANS = [
    pytest.param(release / "plans" / f"{name}.plan", entry, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, entry in load(release / "plans" / "index.json").items()
]


# Releases 1 and 2 laid the weights of a seam in space up to one sample of chroma out of place,
# which shows on clips this small. That was a wrong result, and is corrected. These plans have such
# a seam, and may differ by so many levels in chroma: in one sample, and in one band.
MISPLACED_CHROMA_LEVELS = {
    ("v1", "loop-regions"): (4, 1),
    ("v1", "extend-recurring"): (6, 2),
    ("v1", "merge-clips"): (10, 1),
    ("v2", "loop-cut"): (4, 1),
    ("v2", "loop-regions"): (15, 1),
    ("v2", "merge-clips"): (10, 1),
}


def differences(frames, plan):
    """What differs by more than another library's rounding would, in levels of 255."""
    in_sample, in_band = MISPLACED_CHROMA_LEVELS.get((plan.parents[1].name, plan.stem), (3, 1))
    luma = slice(2 * frames.shape[1] // 3 if frames.ndim == 3 else None)
    with np.load(plan.with_suffix(".npz")) as then:
        gap = np.abs(frames[then["numbers"]].astype(int) - then["frames"])
        bands = np.abs(outline(frames) - then["outline"])
        found = {
            "worst sample": (gap[:, luma].max(), 3),
            "worst sample, with chroma": (gap.max(), in_sample),
            "share of samples that are out by more than 1": ((gap > 1).mean(), 0.0025),
            "worst band of any frame": (bands[:, : 4 if frames.ndim == 3 else None].max(), 1),
            "worst band, with chroma": (bands.max(), in_band),
        }
    return {name: float(value) for name, (value, most) in found.items() if value > most}


@pytest.mark.parametrize(("plan", "entry"), PLANS)
def test_a_plan_renders_the_same_picture(plan, entry, tmp_path):
    result, frames = rendered(plan, tmp_path, entry["still"])
    now = facts(result)
    assert {key: now[key] for key in entry["result"]} == entry["result"]
    assert len(frames) == result.frame_count
    assert not differences(frames, plan)


@pytest.mark.parametrize("blend", ["none", "feather"])
@pytest.mark.parametrize(("name", "still"), [("loop", False), ("tile", True)])
def test_another_blend_would_be_noticed(name, still, blend, tmp_path):
    plan = RELEASES[0] / "plans" / f"{name}.plan"
    assert differences(rendered(plan, tmp_path, still, blend=blend)[1], plan)
