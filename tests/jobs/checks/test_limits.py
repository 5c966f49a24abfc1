import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import videotex
from tests.clips import read, waves, write
from videotex import InputError
from videotex.cli.main import main
from videotex.jobs import run
from videotex.media import proxy


@pytest.fixture
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write(tmp_path / "clip.mp4", waves(20), "libx264")


@pytest.mark.parametrize(
    "name",
    [
        "a b.mp4",
        "file:a.mp4",
        "concat:a|b.mp4",
        "100%.mp4",
        "a%d.mp4",
        "-a.mp4",
        "-o.mp4",
        "海 ü.mp4",
    ],
)
def test_any_name_can_be_read_and_written(clip, name):
    if os.name == "nt" and ":" in name:
        pytest.skip("Windows has no such names")
    clip.rename(name)
    output = name.replace(".mp4", ".webm")
    assert main(["loop", name, "-o", output, "--quiet"]) == 0
    assert len(read(clip.with_name(output))) > 5


def test_a_url_is_refused(clip):
    for source, output in (
        ("http://127.0.0.1:9/a.mp4", "a.mp4"),
        (clip, "udp://127.0.0.1:9/a.mp4"),
    ):
        with pytest.raises(InputError, match="local files only"):
            videotex.loop(source, output)


@pytest.mark.parametrize("name", ["list.m3u8", "list.mp4"])
@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nclip.mp4\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile clip.mp4\n",
    ],
)
def test_a_playlist_is_refused(clip, name, text):
    clip.with_name(name).write_text(text)
    with pytest.raises(InputError, match="playlist"):
        videotex.loop(name)
    clip.with_name(name).write_text(text + "#\0\n")  # so that only FFmpeg could recognise it
    with pytest.raises(InputError, match="cannot be read as a video"):
        videotex.loop(name)


def test_what_is_past_a_limit_is_refused_before_solving(clip, monkeypatch):
    monkeypatch.delattr(run, "threadpool_limits")  # which every solve enters first
    wide = write("wide.mkv", np.zeros((1, 16, 16400, 3), np.uint8))
    with pytest.raises(InputError, match="16400x16, past the limit of 16384"):
        videotex.loop(wide)
    endless = np.broadcast_to(waves(1), (300_000, 48, 64, 3))
    with pytest.raises(InputError, match="past the limit of 2 hours"):
        videotex.loop(endless)
    with pytest.raises(InputError, match="repeat takes the output past the limit"):
        videotex.loop(clip, duration="15f", repeat=100_000)
    with pytest.raises(InputError, match="cannot be written"):
        videotex.loop(clip, "clip.mp4/out.mp4")


def test_memory_grows_in_line_with_the_source(monkeypatch):
    monkeypatch.setattr(proxy, "IN_MEMORY_BYTES", 10**5)
    peaks = []
    for count in (1000, 4000):
        video = waves(count, 16, 16)
        tracemalloc.start()
        assert videotex.loop(video, fps=5, quality="draft").scores["seam"] < 4
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < min(4 * peaks[0], 4 * 4000**2 / 3)


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.webp", "a.png", "a%d.png"])
def test_a_full_disk_is_a_clear_error_and_leaves_nothing(clip, name):
    resource = pytest.importorskip("resource")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    command = [sys.executable, "-B", "-m", "videotex", "loop", clip, "-o", name]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=small_disk)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "could not be written" in done.stderr and list(clip.parent.iterdir()) == [clip]
