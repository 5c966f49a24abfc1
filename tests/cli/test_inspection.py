import json
import shlex

import numpy as np
import pytest
from PIL import Image

from tests.clips import blobs, tagged, waves, with_sound, write
from videotex.cli.main import main


@pytest.fixture
def inspect(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(path):
        assert main(["inspect", str(path)]) == 0
        words = capsys.readouterr().out
        assert main(["inspect", str(path), "--json"]) == 0
        return words, json.loads(capsys.readouterr().out)

    return run


def test_a_phone_clip(inspect):
    def phone(stream):
        tagged(9, False, 9, 18)(stream)
        stream.set_display_rotation(-90)

    ticks = [*range(20), *range(24, 44)]
    write("a.mov", waves(40), "libx264", "yuv420p10le", setup=phone, ticks=ticks)
    words, facts = inspect("a.mov")
    assert (facts["width"], facts["height"], facts["frame_count"]) == (48, 64, 44)
    assert (facts["hdr"], facts["transfer"], facts["depth"], facts["fps"]) == (True, "hlg", 10, 25)
    assert "rotated 90 degrees clockwise" in words and "resampled" in words and "HDR" in words


def test_cuts_sound_and_advice_that_runs(inspect):
    video = np.concatenate([waves(15), waves(40, seed=1) // 3])
    words, facts = inspect(with_sound("my clip.mkv", video, np.zeros(100000)))
    assert facts["scene_cuts"] == [15] and "0.60 s (frame 15)" in words
    assert facts["audio"] == {"codec": "pcm_s16le", "rate": 48000, "channels": 1}
    assert facts["advice"][0]["task"] == "loop"
    assert main(shlex.split(facts["advice"][0]["command"])[1:]) == 0


def test_a_still_and_a_clip_that_is_too_short(inspect):
    Image.fromarray(blobs(32, 32)).save("a.png")
    assert [job["task"] for job in inspect("a.png")[1]["advice"]] == ["enlarge"]
    words, facts = inspect(write("a.mkv", waves(4)))
    assert facts["advice"] == [] and "at least 10 are needed" in words
