import os
import sys

import av
import numpy as np
import pytest

import videotex
from tests.clips import blobs, frames_of, read, waves, write


def test_the_encoder_does_not_starve_the_frames_before_the_wrap(tmp_path):
    result = videotex.loop(blobs(330, 64, 96, size=1.5), tmp_path / "a.mp4", duration="280f")
    loss = ((read(result.output) - frames_of(result).astype(np.float32)) ** 2).mean((1, 2, 3))
    assert loss[-1] < loss[20:-20].min()
    with av.open(result.output) as file:
        assert [packet.pts for packet in file.demux() if packet.is_keyframe] == [0]


def test_a_draft_is_encoded_quickly_even_from_its_plan(tmp_path):
    def effort(path):
        return int(path.read_bytes().split(b" subme=")[1].split()[0])

    video = write(tmp_path / "in.mkv", blobs(30, 32, 32))
    videotex.loop(video, tmp_path / "a.mp4")
    videotex.loop(video, tmp_path / "b.mp4", quality="draft", plan=tmp_path / "b.plan")
    videotex.render(tmp_path / "b.plan", tmp_path / "c.mp4")
    assert effort(tmp_path / "c.mp4") == effort(tmp_path / "b.mp4") < effort(tmp_path / "a.mp4")


@pytest.mark.skipif(sys.platform != "linux", reason="asks Linux's scheduler")
def test_av1_leaves_its_caller_at_the_priority_that_it_had(tmp_path):
    before = os.sched_getscheduler(0)
    videotex.loop(waves(14, 64, 64), tmp_path / "a.mp4", codec="av1")
    assert os.sched_getscheduler(0) == before
