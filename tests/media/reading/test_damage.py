"""Whatever is done to a file, a job ends in a whole result or in a clear error."""

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import decode, waves, with_sound, write
from videotex import InputError

VIDEOS = {
    "a.mp4": {"codec": "libx264", "container_options": {"movflags": "faststart"}},
    "a.mov": {"codec": "mjpeg", "pix_fmt": "yuvj420p"},
    "a.mkv": {"codec": "ffv1"},
    "a.webm": {"codec": "libvpx-vp9", "options": {"cpu-used": "8"}},
    "a.ts": {"codec": "libx264"},
    "a.mpg": {"codec": "mpeg1video"},
    "a.avi": {"codec": "mpeg4"},
}
KINDS = [*VIDEOS, "sound.mkv", "a.gif", "a.webp", "a.apng", "still.png", "still.jpg", "still.tif"]


def made(path):
    video = waves(30, 32, 48)
    first, *rest = map(Image.fromarray, video)
    if path.name in VIDEOS:
        write(path, video, **VIDEOS[path.name])
    elif path.stem == "sound":
        with_sound(path, video, np.sin(np.arange(60000) / 9), codec="aac")
    elif path.stem == "still":
        first.save(path)
    else:
        first.save(path, save_all=True, append_images=rest, duration=40)
    return np.frombuffer(path.read_bytes(), np.uint8)


def outcome(path):
    """The warnings, or None for an error."""
    still = path.stem == "still"
    output = path.with_name("out.png" if still else "out.mp4")
    try:
        if still:
            result = videotex.enlarge(path, output, size="56x40", refine=0)
        else:
            result = videotex.loop(path, output, quality="draft")
    except InputError as error:
        assert path.name in str(error) and "\n" not in str(error)
        assert list(path.parent.iterdir()) == [path]
        return None
    assert len(decode(output)) == result.frame_count
    output.unlink()
    return result.warnings


@pytest.mark.parametrize("name", KINDS)
def test_a_truncated_file_is_never_taken_for_a_whole_one(tmp_path, name):
    data = made(tmp_path / name)
    for share in np.random.default_rng(0).uniform(0, 0.9, 5):
        (tmp_path / name).write_bytes(data[: int(share * len(data))].tobytes())
        warnings = outcome(tmp_path / name)
        assert warnings is None or any("truncated" in warning for warning in warnings)


@pytest.mark.parametrize("name", KINDS)
def test_a_corrupt_file_ends_cleanly(tmp_path, name):
    data, rng = made(tmp_path / name), np.random.default_rng(1)
    for trial in range(8):
        broken = data.copy()
        for start in rng.integers(0, len(data) if trial % 2 else min(900, len(data)), 3):
            spoilt = broken[start : start + rng.choice([1, 8, 200])]
            spoilt[:] = rng.integers(0, 256, len(spoilt))
        (tmp_path / name).write_bytes(broken.tobytes())
        outcome(tmp_path / name)


def test_damage_that_the_decoder_sees_is_reported(tmp_path):
    data = made(tmp_path / "a.mp4").copy()
    data[-900:-600] = 0xAA
    (tmp_path / "a.mp4").write_bytes(data.tobytes())
    assert any("damaged" in warning for warning in outcome(tmp_path / "a.mp4"))
