import numpy as np
import pytest

import videotex
from tests.clips import blobs, frames_of, read, waves, write


def scene(frames=90):
    """Ripples over a picture that stands still."""
    return (waves(frames) // 2 + blobs(48, 64) // 2).astype(np.float32)


def brightening(video, by=0.3):
    gains = np.linspace(1 - by / 2, 1 + by / 2, len(video))[:, None, None, None]
    return (video * gains).clip(0, 255).astype(np.uint8)


def swing(frames):
    """How far the frame's mean level moves, in 255ths."""
    return np.ptp(frames.mean((1, 2, 3))) * 255 / np.iinfo(frames.dtype).max


@pytest.mark.parametrize("pix_fmt", [None, "yuv420p", "yuv422p10le"])
def test_a_change_of_exposure_is_taken_out(tmp_path, pix_fmt):
    source = brightening(scene())
    if pix_fmt:
        source = write(tmp_path / "in.mkv", source, pix_fmt=pix_fmt)
    kept, level = (videotex.loop(source, drift=drift) for drift in ("keep", "auto"))

    assert swing(frames_of(level)) < 1.2 * swing(scene().astype(np.uint8)) < swing(frames_of(kept))
    assert level.scores["seam"] < 0.7 * kept.scores["seam"]
    assert "change of light" in level.notes[0] and not kept.notes


def test_a_change_of_colour_in_part_of_the_frame_is_taken_out():
    video = scene()
    video[:, :, 32:, 2] += np.linspace(-30, 30, len(video))[:, None, None]
    video = video.clip(0, 255).astype(np.uint8)
    kept, level = (frames_of(videotex.loop(video, drift=drift)) for drift in ("keep", "auto"))
    part = np.s_[:, :, 40:, 2:]
    assert swing(level[part]) < 1.2 * swing(scene().astype(np.uint8)[part]) < swing(kept[part])


def test_a_longer_clip_does_not_step_between_light_and_dark():
    source = brightening(scene())
    kept, level = (videotex.extend(source, duration="200f", drift=d) for d in ("keep", "auto"))
    assert swing(frames_of(level)) < 0.4 * swing(frames_of(kept))


def test_steady_light_is_left_to_the_bit():
    video = scene().astype(np.uint8)
    result = videotex.loop(video)
    assert not result.notes
    assert any(np.array_equal(next(result.frames()), frame) for frame in video)


def test_a_plan_levels_its_own_source_and_leaves_a_matte_alone(tmp_path):
    source, plan = write(tmp_path / "in.mkv", brightening(scene())), tmp_path / "a.plan"
    solved = videotex.loop(source, plan=plan)
    assert np.array_equal(frames_of(videotex.render(plan)), frames_of(solved))

    matte = write(tmp_path / "matte.mkv", np.full((90, 48, 64, 3), 200, np.uint8))
    assert np.ptp(frames_of(videotex.render(plan, source=matte))) == np.ptp(read(matte))
