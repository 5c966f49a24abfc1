"""The subjects option, as it reaches a recipe."""

import numpy as np
import pytest
from PIL import Image

from tests.clips import waves, write
from videotex import InputError
from videotex.jobs.options.declared import JOBS
from videotex.jobs.options.reading import read_options
from videotex.jobs.tasks.solving import footage_settings, open_one


def painted(rows, columns, shape=(48, 64)):
    mask = np.zeros(shape, bool)
    mask[rows, columns] = True
    return mask


def delivered(origin, job="loop", **given):
    options = read_options(JOBS[job], {"duration": "1s", **given})
    return open_one([origin], options).source, footage_settings(options)


@pytest.mark.parametrize("job", ["loop", "extend"])
@pytest.mark.parametrize(("word", "sought"), [(None, True), ("auto", True), ("None", False)])
def test_a_word_says_whether_subjects_are_sought(job, word, sought):
    source, settings = delivered(waves(20), job, subjects=word)
    assert settings.subjects is sought and source.subject_mask is None


@pytest.mark.parametrize("as_file", [False, True])
def test_a_mask_lies_over_the_uncropped_frame(tmp_path, as_file):
    mask = painted(slice(16, 24), slice(32, 40))
    Image.fromarray(mask).save(tmp_path / "cat.png")
    given = tmp_path / "cat.png" if as_file else mask
    source, settings = delivered(waves(20), subjects=given, crop="32x32+24+8")
    assert settings.subjects and source.mask is None
    assert np.array_equal(source.swept(source.subject_mask, (4, 4)), painted(1, 1, (4, 4)))


def test_a_mask_outside_the_crop_is_refused():
    with pytest.raises(InputError, match="subjects marks nothing inside the crop"):
        delivered(waves(20), subjects=painted(slice(8), slice(8)), crop="32x32+24+8")


def test_a_mask_is_placed_inside_black_bars(tmp_path):
    clip = write(tmp_path / "barred.mkv", np.pad(waves(30), ((0, 0), (16, 16), (0, 0), (0, 0))))
    source, _ = delivered(clip, subjects=painted(slice(16, 32), slice(16), (80, 64)))
    assert np.array_equal(source.swept(source.subject_mask, (3, 4)), painted(0, 0, (3, 4)))
    with pytest.raises(InputError, match="subjects marks only the black bars"):
        delivered(clip, subjects=painted(slice(8), slice(16), (80, 64)))
