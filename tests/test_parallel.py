"""Threads change how soon a result comes, and nothing else."""

import itertools
import threading

import cv2
import numpy as np
import pytest

import videotex
from tests.clips import frames_of, write
from tests.scenes import water, with_a_swan
from videotex import parallel
from videotex.media.reading.decoding import StoredClip
from videotex.parallel import in_parallel, without_opencv_threads


@pytest.fixture
def threads(monkeypatch):
    return lambda count: monkeypatch.setattr(parallel, "_limit", count)


def test_results_come_in_order_though_later_ones_finish_first(threads):
    threads(3)
    second_is_done = threading.Event()

    def work(number):
        if number == 0:
            assert second_is_done.wait(30)
        second_is_done.set()
        return number

    assert list(in_parallel(work, range(20))) == list(range(20))


def test_only_a_few_items_are_drawn_ahead_and_no_thread_outlives_the_caller(threads):
    threads(3)
    before, items = set(threading.enumerate()), itertools.count()
    results = in_parallel(str, items)
    assert next(results) == "0"
    results.close()
    assert next(items) <= 5 and set(threading.enumerate()) <= before


def test_an_error_reaches_the_caller(threads):
    threads(2)
    with pytest.raises(ZeroDivisionError):
        list(in_parallel(lambda number: 1 / number, [2, 1, 0, 3]))


def test_opencv_gets_its_threads_back():
    before = cv2.getNumThreads()
    with without_opencv_threads(), without_opencv_threads():
        assert cv2.getNumThreads() == 1
    assert cv2.getNumThreads() == before


@pytest.mark.parametrize(("job", "options"), [("loop", {}), ("enlarge", {"size": "200x72"})])
def test_frames_are_the_same_on_any_number_of_threads(threads, job, options):
    video, made = with_a_swan(water(100, 72, 128), 64), []
    for count in (1, 6):
        threads(count)
        made.append(frames_of(getattr(videotex, job)(video, **options)))
    assert np.array_equal(*made)


def test_a_shaky_clip_is_decoded_once_to_be_solved(tmp_path, monkeypatch):
    scene, rng = water(1, 110, 180)[0], np.random.default_rng(0)
    video = np.stack([scene[y : y + 90, x : x + 160] for y, x in rng.integers(6, 12, (90, 2))])
    video[:, 60:] = water(90, 30, 160, seed=1)
    clip, decoded, frames = write(tmp_path / "in.mkv", video), [], StoredClip.frames

    def counted(*arguments):
        for frame in frames(*arguments):
            decoded.append(frame)
            yield frame

    monkeypatch.setattr(StoredClip, "frames", counted)
    assert any("stabilised" in note for note in videotex.loop(clip).notes)
    assert len(decoded) < 2 * len(video)  # The rest are glances for bars and repeats.
