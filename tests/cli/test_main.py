import json
import os
import select
import signal
import subprocess
import sys
import time

import pytest

from tests.clips import read, waves, write
from videotex.cli.main import main

COMMAND = [sys.executable, "-m", "videotex"]


@pytest.fixture
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write(tmp_path / "in.mp4", waves(60), "libx264", options={"crf": "1"})


@pytest.fixture
def refused(tmp_path, capfd):
    """Run a command that must fail with one line and exit 2, and change no file."""

    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def run(*arguments):
        before = files()
        assert main(list(map(str, arguments))) == 2
        out, err = capfd.readouterr()
        assert out == "" and err.startswith("error: ") and err.count("\n") == 1
        assert files() == before
        return err

    return run


def test_the_summary_gives_length_frames_and_score(clip, capfd):
    assert main(["loop", "in.mp4", "-o", "out.mp4", "--duration", "1.6", "--repeat", "2"]) == 0
    out, err = capfd.readouterr()
    assert "1.60 s (40 frames at 25 fps), 2 times" in out
    assert "Source  frames " in out and "Seam " in out
    assert err == ""


def test_json_is_one_object_and_quiet_is_silent(clip, capfd):
    assert main(["loop", "in.mp4", "-o", "out.mp4", "--json"]) == 0
    result = json.loads(capfd.readouterr().out)
    assert result["frame_count"] == len(read(result["output"]))
    assert main(["loop", "in.mp4", "-o", "out.mp4", "--quiet", "--overwrite"]) == 0
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("name", ["a b.mp4", "pipe:0.mp4", "100%d.mp4", "-v.mp4", "水.mp4"])
def test_awkward_names(clip, name):
    clip.rename(name)
    assert main(["loop", f"./{name}", "-o", f"./loop {name}"]) == 0
    assert len(read(f"loop {name}")) >= 30


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("absent.mp4", None, "does not exist"),
        (".", None, "is a folder of clips"),
        ("empty.mp4", b"", "is empty"),
        ("words.mp4", b"hello " * 999, "cannot be read as a video"),
        ("words.txt", b"hello " * 9999, "video"),
        ("list.mp4", b"ffconcat version 1.0\nfile in.mp4\n", "playlist"),
    ],
)
def test_files_that_are_no_video(clip, refused, name, content, message):
    if content is not None:
        clip.with_name(name).write_bytes(content)
    error = refused("loop", name, "-o", "out.mp4")
    assert message in error and name in error


def test_a_clip_that_is_too_short(clip, refused):
    write("short.mkv", waves(3))
    assert "3 frames, and at least 10" in refused("loop", "short.mkv", "-o", "out.mp4")


@pytest.mark.parametrize("share", [0.02, 0.5, 0.8])
@pytest.mark.parametrize(
    ("name", "muxing"),
    [("a.mp4", {}), ("a.mp4", {"movflags": "faststart"}), ("a.mkv", {}), ("a.avi", {})],
)
def test_a_truncated_file(clip, refused, name, muxing, share):
    path = write(clip.with_name(name), waves(90), "mpeg4", container_options=muxing)
    os.truncate(path, int(share * path.stat().st_size))
    assert "truncated" in refused("loop", name, "-o", "out.mp4")


def test_the_advice_for_a_truncated_file_works(clip, refused):
    muxing = {"movflags": "faststart"}
    path = write(clip.with_name("a.mp4"), waves(150), "libx264", container_options=muxing)
    os.truncate(path, int(0.7 * path.stat().st_size))
    end = refused("loop", "a.mp4", "-o", "out.mp4").split("--end ")[1].strip(".\n")
    assert main(["loop", "a.mp4", "-o", "out.mp4", "--end", end]) == 0


@pytest.mark.skipif(os.name != "posix", reason="Windows lets few users make a symbolic link")
def test_nothing_is_overwritten_unasked_and_the_input_never(clip, refused):
    clip.with_name("old.mp4").write_bytes(b"precious")
    clip.with_name("soft.mp4").symlink_to(clip)
    clip.with_name("hard.mp4").hardlink_to(clip)
    assert "--overwrite" in refused("loop", "in.mp4", "-o", "old.mp4")
    for alias in ("in.mp4", clip, "soft.mp4", "hard.mp4", "new/../in.mp4"):
        assert "also the input" in refused("loop", "in.mp4", "-o", alias, "--overwrite")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o"], "-o/--output"),
        (["-o", "out.avi"], ".mov, .mkv"),
        (["-o", "out.gif", "--lossless"], "cannot be lossless"),
        (["-o", "in.mp4/out.mp4"], "cannot be written"),
        (["-o", "x" * 300 + ".mp4"], "cannot be written"),
        (["-o", "out.mp4", "--blend", "soft"], "none, feather, multiband"),
        (["-o", "out.mp4", "--dur", "1"], "--dur"),
    ],
)
def test_bad_arguments(clip, refused, arguments, message):
    assert message in refused("loop", "in.mp4", *arguments)


@pytest.mark.parametrize("flag", ["--help", "--help-all"])
def test_help_loads_no_heavy_library(flag):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "loop", flag],
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0 and "--duration" in run.stdout
    assert "numpy" not in run.stderr and "rich" not in run.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_progress_bars(clip):
    ours, theirs = os.openpty()
    command = [*COMMAND, "loop", "in.mp4", "-o", "out.mp4"]
    with subprocess.Popen(command, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        shown = b""
        while b"Rendering" not in shown and process.poll() is None:
            if select.select([ours], [], [], 0.1)[0]:
                shown += os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert b"Reading" in shown and b"Rendering" in shown


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_leaves_no_partial_file(clip, number):
    command = [*COMMAND, "loop", "in.mp4", "-o", "out.gif", "--repeat", "20000"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE)
    try:
        while not list(clip.parent.glob("*.part")) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(number)
        assert process.communicate(timeout=30)[1] == b"Stopped.\n"
    finally:
        process.kill()
    assert process.returncode == 128 + number
    assert list(clip.parent.iterdir()) == [clip]
