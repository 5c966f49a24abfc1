import cv2
import numpy as np
import pytest

import videotex
from tests.clips import FOOTAGE, blobs, detail, error, frames_of, needs_footage, steps, waves, write


def billowing(frames=100):
    """Stuff with no lasting shape that changes slowly, so that no cut can hide in it."""
    keys = np.stack([blobs(72, 96, seed=n, size=1.2) for n in range(frames // 40 + 2)]) - 128.0
    turn, share = np.divmod(np.arange(frames) / 40, 1)
    angle = (share * np.pi / 2)[:, None, None, None]
    mixed = keys[turn.astype(int)] * np.cos(angle) + keys[turn.astype(int) + 1] * np.sin(angle)
    return np.clip(128 + mixed, 0, 255).astype(np.uint8)


def pushing_in(frames=80):
    """A still scene that a drone creeps towards."""
    scene = blobs(96, 128, size=1.5)
    zooms = (cv2.getRotationMatrix2D((64, 48), 0, 1 + t / 500) for t in range(frames))
    return np.stack([cv2.warpAffine(scene, z, (128, 96), flags=cv2.INTER_CUBIC) for z in zooms])


def contrasts(video):
    return np.array([detail(frame) for frame in video])


def test_slow_stuff_is_blended_and_keeps_its_contrast():
    video = billowing()
    result = videotex.loop(video, warp="off")
    assert result.warnings == ()
    assert contrasts(frames_of(result)).min() > 0.9 * contrasts(video).min()
    assert steps(frames_of(result)).max() < 1.5 * steps(video).max()
    feathered = videotex.loop(video, warp="off", blend="feather")
    assert contrasts(frames_of(feathered)).min() < 0.85 * contrasts(video).min()


def test_things_that_have_moved_are_warped_and_never_double():
    video = pushing_in()
    middle = np.s_[:, 16:80, 20:108]

    def furthest_from_real(**options):
        out = frames_of(videotex.loop(video, stabilize="off", **options))
        return max(min(error(frame, real) for real in video[middle]) for frame in out[middle])

    assert furthest_from_real() < 0.7 * furthest_from_real(warp="off")


def test_what_stands_still_and_what_lies_outside_the_window_are_exact():
    video = np.concatenate([waves(90), np.broadcast_to(blobs(48, 160), (90, 48, 160, 3))], axis=2)
    result = videotex.loop(video, drift="keep", regions="off")
    out, used = frames_of(result), result.source_frames
    window = len(used) - result.period
    assert np.array_equal(out[:-window], video[used.start + window : used.stop - window])
    assert (out[:, :, -24:] == video[0, :, -24:]).all()


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p10le", "yuva444p"])
def test_a_warp_is_the_same_in_any_planes_and_from_its_plan(tmp_path, pix_fmt):
    video = pushing_in(40)
    if "yuva" in pix_fmt:
        video = np.concatenate([video, np.full_like(video[..., :1], 255)], axis=-1)
        video[:, :, :24] = (255, 0, 0, 0)
    source = write(tmp_path / "in.mkv", video, pix_fmt=pix_fmt)
    result = videotex.loop(source, stabilize="off", plan=tmp_path / "a.plan")
    out = frames_of(result)

    assert "glide" in result.reason
    assert np.array_equal(frames_of(videotex.render(tmp_path / "a.plan")), out)
    out = out * (255 / np.iinfo(out.dtype).max)
    middle = np.s_[:, 16:80, 32:108]
    assert max(min(error(frame, real) for real in video[middle]) for frame in out[middle]) < 9
    assert "yuva" not in pix_fmt or (out[:, :, :16, 3].max() == 0 and out[:, :, 40:, 3].min() > 250)


def test_scale_decides_nothing():
    whole, small = (videotex.loop(pushing_in(), scale=scale) for scale in (1, 0.25))
    assert frames_of(small).shape[1:3] == (24, 32)
    for name in ("source_frames", "period", "reason", "scores", "notes", "warnings"):
        assert getattr(small, name) == getattr(whole, name)


def test_the_verdict_is_on_the_blended_picture():
    soft, hard = (videotex.loop(billowing(), blend=blend) for blend in ("multiband", "none"))
    assert soft.scores["seam"] > 4 and soft.scores["flaws"] < 10 and soft.warnings == ()
    assert hard.scores["flaws"] > 50 and "seam" in hard.warnings[0]


@needs_footage
@pytest.mark.parametrize(("name", "warns"), [("sea-swell", False), ("portrait-beach", True)])
def test_good_swell_passes_and_a_pan_does_not(name, warns):
    result = videotex.loop(FOOTAGE / "everyday" / f"{name}.mp4")
    assert any("seam" in warning for warning in result.warnings) == warns
