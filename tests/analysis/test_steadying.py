from fractions import Fraction

import cv2
import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import FOOTAGE, blobs, frames_of, needs_footage, waves, write
from videotex.analysis.camera.steadying import steadied
from videotex.analysis.findings import findings_of
from videotex.jobs.options.declared import JobOptions
from videotex.jobs.tasks.solving import open_one
from videotex.progress import silent

HEIGHT, WIDTH, MARGIN = 120, 200, 30
ROCKS = np.s_[85:115, 10:190]


def river(frames, width=WIDTH):
    """Rocks along the bottom third. Above them, water flows right and slowly changes."""
    shape = HEIGHT + 2 * MARGIN, width + 2 * MARGIN
    water = blobs(frames, *shape, size=2.5)
    scene = np.stack([np.roll(picture, 2 * t, 1) for t, picture in enumerate(water)])
    scene[:, MARGIN + 78 :] = blobs(*shape, seed=1, size=1.5)[MARGIN + 78 :]
    return scene


def filmed(scene, path):
    """Frames, and each one's matrix from the scene. `path` holds x, y and degrees."""
    matrices = []
    for x, y, angle in path:
        matrix = cv2.getRotationMatrix2D((MARGIN + WIDTH / 2, MARGIN + HEIGHT / 2), angle, 1)
        matrix[:, 2] -= MARGIN + x, MARGIN + y
        matrices.append(matrix)
    pairs = zip(scene, matrices, strict=True)
    frames = [cv2.warpAffine(*pair, (WIDTH, HEIGHT), flags=cv2.INTER_CUBIC) for pair in pairs]
    return np.stack(frames), np.stack(matrices)


def shake(frames):
    rng = np.random.default_rng(0)
    return (np.cumsum(rng.normal(0, 0.4, (frames, 3)), 0) + rng.normal(0, 1, (frames, 3))) * (
        1,
        1,
        0.15,
    )


def locked(origin, **options):
    options = JobOptions(**options)
    return steadied(
        findings_of(open_one([origin], options).source, silent), options.stabilize, None, silent
    )


def wander(frames, part):
    """The furthest that this part of the picture strays from where it starts, in pixels."""
    grey = [frame[part][..., 1].astype(np.float32) for frame in frames]
    stop = (cv2.TERM_CRITERIA_COUNT, 15, 0)
    start = np.eye(2, 3, dtype=np.float32)
    moves = (
        cv2.findTransformECC(grey[0], g, start.copy(), cv2.MOTION_TRANSLATION, stop) for g in grey
    )
    return max(np.hypot(*matrix[:, 2]) for _, matrix in moves)


@pytest.fixture(scope="module")
def handheld():
    return filmed(river(60), shake(60))


def test_a_known_shake_is_recovered_and_the_water_is_not_followed(handheld):
    frames, matrices = handheld
    views = locked(frames).lock.views
    points = np.array([(x, y, 1) for x in (-0.8, 0, 0.8) for y in (0, 0.5)])
    found = points @ views.swapaxes(1, 2)
    pixels = found[..., :2] / found[..., 2:] * WIDTH / 2 + (WIDTH / 2 - 0.5, HEIGHT / 2 - 0.5)
    in_scene = (pixels - matrices[:, None, :, 2]) @ np.linalg.inv(matrices[..., :2]).swapaxes(1, 2)
    assert len(views) == 60
    assert np.linalg.norm(in_scene - in_scene.mean(0), axis=-1).max() < 0.3


def test_the_loop_is_steady_and_cropped_no_more_than_it_must_be(handheld):
    result = videotex.loop(handheld[0])
    used = result.source_frames
    assert frames_of(result).shape[1:3] == (HEIGHT, WIDTH)
    assert wander(frames_of(result), ROCKS) < 0.3
    path = shake(60)[used.start : used.stop]
    least = np.ptp(path[:, 1]) / HEIGHT
    most = least + 2 * np.radians(np.ptp(path[:, 2])) * WIDTH / HEIGHT
    crop = float(result.notes[0].split("crops ")[1].split("%")[0]) / 100
    assert 0.9 * least < crop < max(most, 1.2 * np.ptp(path[:, 0]) / WIDTH)


def test_a_crop_of_the_water_is_locked_by_the_rocks_outside_it(handheld):
    assert locked(handheld[0], crop=(100, 40, 50, 20)).lock.scale == 1


def test_a_plan_holds_the_camera_path_and_fits_a_larger_master(handheld, tmp_path):
    source = write(tmp_path / "in.mkv", handheld[0])
    result = videotex.loop(source, plan=tmp_path / "a.plan")
    assert np.array_equal(frames_of(videotex.render(tmp_path / "a.plan")), frames_of(result))
    master = write(tmp_path / "big.mkv", handheld[0].repeat(2, 1).repeat(2, 2))
    large = frames_of(videotex.render(tmp_path / "a.plan", source=master))
    assert wander(large, np.s_[170:230, 20:380]) < 0.6


def test_a_mask_follows_the_lock(handheld, tmp_path):
    mask = np.zeros((HEIGHT, WIDTH), np.uint8)
    mask[20:50, 60:140] = 255
    Image.fromarray(mask).save(tmp_path / "mask.png")
    moves = np.ptp(frames_of(videotex.loop(handheld[0], mask=tmp_path / "mask.png")), 0).max(-1) > 0
    assert moves[25:45, 70:130].all() and not moves[70:].any()


def test_what_is_not_the_camera_is_left_alone(handheld):
    scene = river(60)
    sky = blobs(HEIGHT, 400, size=4)
    drifting = np.stack([np.roll(sky, t, 1)[:, :WIDTH] for t in range(60)])
    over_land = drifting.copy()
    over_land[:, 95:] = scene[0, -25:, :WIDTH]
    for video in (filmed(scene, np.zeros((60, 3)))[0], waves(60, 96, 128), drifting, over_land):
        source = locked(video)
        assert (source.lock, source.warnings) == (None, ())
    assert locked(handheld[0], stabilize="off").lock is None


def test_a_logo_does_not_hide_the_shake(handheld):
    frames = handheld[0].copy()
    frames[:, 5:30, 5:70] = blobs(25, 65, seed=2, size=1)
    assert locked(frames).lock is not None


def test_a_pan_gets_its_steadiest_stretch():
    x = np.concatenate([np.arange(40) * 4, np.full(45, 160), 160 + np.arange(40) * 4])
    frames, _ = filmed(river(125, 560), shake(125) * 0.5 + x[:, None] * (1, 0, 0))
    source = locked(frames, fps=Fraction(25))
    assert 25 <= source.start <= 40 and 85 <= source.stop <= 100


def test_a_pan_with_no_rest_is_explained():
    frames, _ = filmed(river(70, 500), shake(70) * 0.5 + np.arange(70)[:, None] * (4, 0, 0))
    assert any("pans too fast" in warning for warning in videotex.loop(frames).warnings)


def test_asking_for_a_lock_on_open_water_is_explained():
    (warning,) = locked(blobs(40, 64, 96, size=1.5), stabilize="on").warnings
    assert "too little in it stands still" in warning


@needs_footage
def test_real_rocks_stay_put_and_a_tripod_that_trembles_is_left_alone():
    result = videotex.loop(FOOTAGE / "clips" / "stream-handheld.webm")
    assert wander(frames_of(result)[::3], np.s_[110:190, 30:150]) < 1
    assert locked(FOOTAGE / "clips" / "flag.avi").lock is None


def test_a_lock_that_would_leave_too_short_a_loop_is_not_kept():
    x = np.concatenate([np.arange(55) * 4, np.full(30, 220), 220 + np.arange(55) * 4])
    frames, _ = filmed(river(140, 680), shake(140) * 0.5 + x[:, None] * (1, 0, 0))
    result = videotex.loop(frames, fps=25, quality="draft")
    assert result.period >= 1.5 * 25 and result.warnings


@needs_footage
@pytest.mark.parametrize("name", ["jellyfish", "clouds-fast", "campfire"])
def test_an_animal_or_a_cloud_is_no_tripod_and_a_spark_no_passer_by(name):
    result = videotex.loop(FOOTAGE / "everyday" / f"{name}.mp4", quality="draft", scale=0.5)
    assert not any("stabilised" in note or "passer" in note for note in result.notes)
    assert result.period >= {"jellyfish": 113, "clouds-fast": 88, "campfire": 200}[name]
