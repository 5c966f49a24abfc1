"""A motion photo is a clip to the jobs that need motion, and a still to the others."""

import struct

import numpy as np
import pytest
from PIL import Image

import videotex
from tests.clips import blobs, error, read, waves, with_sound, write
from tests.media.reading.test_stills import heic, near
from videotex import InputError
from videotex.jobs.inputs.inspecting import inspect
from videotex.jobs.options.declared import JobOptions
from videotex.media.reading.original import open_original
from videotex.progress import silent

PHOTO, VIDEO = blobs(72, 96), waves(30)
SAMSUNG = b"\0\0\x30\x0a\x10\0\0\0MotionPhoto_Data"
TRAILER = b"SEFH" + bytes(24) + b"SEFT"


def boxed(kind, body):
    return struct.pack(">I4s", len(body) + 8, kind) + body


WRAPPERS = {
    "google.jpg": lambda video, preview: video,
    "padded.jpg": lambda video, preview: bytes(11) + video,
    "samsung.jpg": lambda video, preview: SAMSUNG + video + TRAILER,
    "preview.jpg": lambda video, preview: SAMSUNG + preview + video + TRAILER,
    "google.heic": lambda video, preview: boxed(b"mpvd", video),
    "samsung.heic": lambda video, preview: boxed(b"sefd", SAMSUNG + video + TRAILER),
    "bare.heic": lambda video, preview: video,
}


def motion_photo(path):
    video = with_sound(path.with_name("v.mp4"), VIDEO, np.sin(np.arange(57600) / 9), codec="aac")
    preview = write(path.with_name("p.mp4"), VIDEO[:3], "libx264")
    if path.suffix == ".heic":
        heic(path, PHOTO)
    else:
        Image.fromarray(PHOTO).save(path, quality=95, comment=b"\0\0\0\x10ftypisom")
    added = WRAPPERS[path.name](video.read_bytes(), preview.read_bytes())
    path.write_bytes(path.read_bytes() + added)
    return path


@pytest.mark.parametrize("name", WRAPPERS)
def test_both_parts_are_read(tmp_path, name):
    path = motion_photo(tmp_path / name)
    photo, still = open_original(path)
    assert still and near(photo.to_array(next(photo.frames())), PHOTO, 5)
    clip, still = open_original(path, moving=True)
    assert not still and not clip.warnings and "motion photo" in clip.notes[0]
    assert error(np.stack([clip.to_array(frame) for frame in clip.frames(9)]), VIDEO[9:]) < 5
    assert clip.sound().read(0, 4800, 48000)[0].max() > 0.5


def test_each_job_takes_its_part_and_its_plan_does_too(tmp_path):
    path = motion_photo(tmp_path / "google.jpg")
    looped = videotex.loop(path, tmp_path / "a.mkv", quality="draft", plan=tmp_path / "a.plan")
    assert any("motion photo" in note for note in looped.notes)
    videotex.render(tmp_path / "a.plan", tmp_path / "b.mkv")
    assert np.array_equal(read(tmp_path / "a.mkv"), read(tmp_path / "b.mkv"))
    videotex.enlarge(path, tmp_path / "a.png", size="110x72", refine=0, plan=tmp_path / "b.plan")
    videotex.render(tmp_path / "b.plan", tmp_path / "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    facts = inspect(path, JobOptions(quality="draft"), silent)
    assert facts["frame_count"] == 30 and {job["task"] for job in facts["advice"]} == {"loop"}


def test_a_photo_that_has_lost_its_video_is_a_still(tmp_path):
    xmp = b'<x GCamera:MicroVideo="1" GCamera:MicroVideoOffset="900"/>'
    Image.fromarray(PHOTO).save(tmp_path / "a.jpg", xmp=xmp)
    with pytest.raises(InputError, match="is a still"):
        videotex.loop(tmp_path / "a.jpg")
