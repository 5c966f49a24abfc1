"""Numbered pictures are played in the order in which they were made."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from PIL import Image

from videotex.files.numbering import gaps_in
from videotex.files.sequences import files_of
from videotex.media.reading.original import open_original


def times(form, step=2.0, start=datetime(2026, 2, 28, 23, 59, 35)):
    return [f"{start + timedelta(seconds=n * step):{form}}" for n in range(40)]


SERIES = {
    "rollover": [f"DSC_{n % 10000:04}" for n in range(9987, 10027)],
    "rollover to one": [f"IMG_{n % 9999 + 1:04}" for n in range(9980, 10020)],
    "rollover of three digits": [f"cam2_{n % 1000:03}" for n in range(970, 1010)],
    "negative": [f"sim.{n:04}" for n in range(-12, 28)],
    "negative and unpadded": [f"f{n}" for n in range(-25, 15)],
    "negative after a dash": [f"f-{n}" for n in range(-12, 28)],
    "dash": [f"f-{n}" for n in range(40)],
    "decimal": [f"t_{n / 4}" for n in range(40)],
    "decimal with bare wholes": [f"t{n / 8:g}" for n in range(40)],
    "decimal with noise": [f"t_{n * 0.1}" for n in range(40)],
    "decimal of fixed width": [f"t_{n / 30:.3f}" for n in range(40)],
    "negative decimal": [f"z={n / 4}" for n in range(-9, 31)],
    "take and frame": [f"take1.{n}" for n in range(1, 41)],
    "padded take and frame": [f"v2.{n:04}" for n in range(1001, 1041)],
    "clock": times("image-%Y%m%d%H%M%S"),
    "clock with marks": times("cam1 %Y-%m-%d at %H.%M.%S", 7),
    "clock that wavers": times("IMG_%Y%m%d_%H%M%S", 4.3),
    "clock of minutes": times("%Y%m%d%H%M", 300),
    "clock of days": times("%Y%m%d", 86400),
    "clock past midnight": times("%H%M%S"),
    "clock with fractions": times("%Y%m%d_%H%M%S_%f", 0.7),
    "epoch": [str(1772402435000 + 500 * n + n * n % 7) for n in range(40)],
    "delays": [f"frame_{n:02}_delay-{(0.04, 0.1, 1)[n % 3]}s" for n in range(40)],
}


def touched(folder, names):
    files = [folder / f"{name}.jpg" for name in names]
    for file in files:
        file.touch()
    return files


@pytest.mark.parametrize("kind", SERIES)
def test_a_series_is_whole_and_in_order_and_a_real_gap_is_found(tmp_path, kind):
    files = touched(tmp_path, SERIES[kind])
    assert files_of(tmp_path) == files and gaps_in(files) == []
    for file in files[31:34]:
        file.unlink()
    assert files_of(tmp_path) == files[:31] + files[34:]
    assert len(gaps_in(files_of(tmp_path))) == 1


@pytest.mark.parametrize(("kind", "name"), [("rollover", "DSC_%04d"), ("negative", "sim.%04d")])
def test_a_pattern_gives_the_same_order(tmp_path, kind, name):
    files = touched(tmp_path, SERIES[kind])
    assert files_of(tmp_path / f"{name}.jpg") == files


def test_a_dash_or_a_dot_does_not_join_two_series(tmp_path):
    files = touched(tmp_path, [f"f{n}" for n in range(1, 21)])
    touched(tmp_path, [f"f-{n}" for n in range(1, 9)])
    assert files_of(tmp_path) == files == files_of(tmp_path / "f%d.jpg")
    files = touched(tmp_path, [f"shot1.{n:04}" for n in range(1, 41)])
    touched(tmp_path, ["shot1"])
    assert files_of(tmp_path) == files


def test_a_gap_is_named(tmp_path):
    assert gaps_in([tmp_path / f"f{n:06}.png" for n in (1, 2, 3, 5, 6, 10)]) == ["4", "7 to 9"]
    assert gaps_in([tmp_path / f"f{n:06}.png" for n in (128, 129, 131)]) == ["130"]
    files = [tmp_path / f"{n}.png" for n in (120057, 120058, 120059, 120100, 120105)]
    assert gaps_in(files) == ["those between 120100.png and 120105.png"]


@pytest.mark.parametrize("name", ["", "f%d.gif"])
def test_gifs_are_frames(tmp_path, name):
    for number in range(12):
        Image.fromarray(np.full((16, 16, 3), 20 * number, np.uint8)).save(
            tmp_path / f"f{number}.gif"
        )
    clip, still = open_original(tmp_path / name)
    assert not still and [frame[0][0, 0] for frame in clip.frames()] == [*range(0, 240, 20)]
