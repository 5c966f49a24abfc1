"""The finder of parts, on planted scenes."""

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import blobs, frames_of, waves
from tests.people import room, skin, waiting
from tests.scenes import water, with_a_swan
from videotex.analysis.parts.finder import find_parts


def solids_in(video):
    frames = np.stack([cv2.cvtColor(frame, cv2.COLOR_RGB2YCrCb) for frame in video])
    return find_parts(frames, 25).solids


def dusk_with_a_boat(frames=150):
    """It is hardly darker than the ripples' troughs, and goes three lengths."""
    video = water(frames, 120, 216) // 3
    for t, picture in enumerate(video):
        centre = round(16 * (80 + 30 * t / frames)), 16 * 40
        cv2.ellipse(picture, centre, (16 * 5, 16 * 2), 0, 0, 360, (8, 20, 30), -1, cv2.LINE_AA, 4)
    return video


def test_a_person_is_one_sure_part_that_holds_their_whole_face():
    video = waiting(room(120))
    (person,) = solids_in(video)
    assert person.certainty > 0.8 and person.zone[skin(video).any(0)].all()


def test_two_people_side_by_side_are_one_part_and_two_far_swans_are_two():
    pair = [waiting(room(120, 90, 70), beats=beats) for beats in ((53, 83), (41, 67))]
    assert len(solids_in(np.concatenate(pair, axis=2))) == 1
    assert len(solids_in(with_a_swan(with_a_swan(water(120, 90, 200), 45), 155, (47, 31)))) == 2


@pytest.mark.parametrize("kind", ["ripples", "waves", "cloud"])
def test_texture_has_no_solid_part(kind):
    sky = blobs(90, 300, size=5)
    video = {
        "ripples": lambda: water(100, 90, 160),
        "waves": lambda: waves(100, 90, 160),
        "cloud": lambda: np.stack([sky[:, t : t + 160] for t in range(100)]),
    }[kind]()
    assert solids_in(video) == ()


def test_a_far_dark_boat_is_found_and_never_doubles():
    video = dusk_with_a_boat()
    (boat,) = solids_in(video)
    assert boat.area[40, 78:112].all() and boat.area.mean() < 0.05

    def darkest(frames):
        bands = [cv2.blur(frame[34:46, :, 2].astype(np.float32), (7, 3)) for frame in frames]
        return np.array([band.min() for band in bands])

    assert darkest(frames_of(videotex.loop(video, fps=25))).max() < darkest(video).max() + 4
