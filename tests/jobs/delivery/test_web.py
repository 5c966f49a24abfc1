"""Files for a web page: --web, --bit-depth, --poster and AVIF."""

import av
import cv2
import numpy as np
import pytest
from PIL import Image, ImageSequence

import videotex
from tests.clips import decode, error, frames_of, read, tagged, tags, waves, with_sound, write
from tests.tripod import loop_on_a_tripod as loop
from videotex import InputError
from videotex.cli.main import main
from videotex.jobs.delivery import web

HLG = tagged(9, False, 9, 18)
LOOPING = waves(36, period=12)


@pytest.fixture(scope="module")
def hdr(tmp_path_factory):
    path = tmp_path_factory.mktemp("hdr") / "phone.mkv"
    return write(path, LOOPING, pix_fmt="yuv420p10le", setup=HLG)


def stream_of(path):
    with av.open(path) as container:
        codec = container.streams.video[0].codec_context
        return codec.name, codec.pix_fmt, codec.codec_tag, len(container.streams.audio)


def test_ten_bits_in_an_mp4_are_hevc_with_a_note_that_names_web(hdr, tmp_path):
    result = loop(hdr, tmp_path / "a.mp4")
    assert stream_of(result.output)[:3] == ("hevc", "yuv420p10le", "hvc1")
    assert any("web=True" in note for note in result.notes) and not result.warnings


def test_ten_bit_h264_can_be_asked_for_and_warns(hdr, tmp_path):
    result = loop(hdr, tmp_path / "a.mp4", codec="h264")
    assert stream_of(result.output)[:2] == ("h264", "yuv420p10le")
    assert any("10-bit H.264" in warning for warning in result.warnings)


@pytest.mark.parametrize("asked", [{"bit_depth": 8}, {"web": True}])
def test_eight_bits_are_tone_mapped_and_the_poster_matches(hdr, tmp_path, asked):
    result = loop(hdr, tmp_path / "a.mp4", poster=tmp_path / "a.png", crf=8, **asked)
    assert stream_of(result.output)[:2] == ("h264", "yuv420p")
    assert tags(result.output) == (1, 1, 1, 1) and not result.warnings
    mapped = loop(hdr, tmp_path / "b.apng")
    assert error(read(result.output)[0], read(mapped.output)[0]) < 3
    assert error(read(tmp_path / "a.png")[0], read(result.output)[0]) < 2


def test_a_smooth_sky_does_not_band_in_eight_bits(tmp_path):
    sky = np.linspace(400, 432, 256) + np.zeros((24, 96, 1))
    with av.open(tmp_path / "sky.mkv", "w") as container:
        stream = container.add_stream("ffv1", 25, width=256, height=96, pix_fmt="yuv420p10le")
        for time, luma in enumerate(np.rint(sky).astype(np.uint16)):
            luma[:16] = 4 * LOOPING[time, :16, :, 0].repeat(4, 1).astype(np.uint16)
            planes = np.vstack([luma, np.full((48, 256), 512, np.uint16)])
            frame = av.VideoFrame(256, 96, "yuv420p10le")
            for plane, part in zip(
                frame.planes, np.split(planes.ravel(), [24576, 30720]), strict=True
            ):
                plane.update(part.tobytes())
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    loop(tmp_path / "sky.mkv", tmp_path / "a.mkv", bit_depth=8, crf=0)
    shown = decode(tmp_path / "a.mkv")[0].to_ndarray()[32:96].astype(np.float32)
    off = cv2.blur(shown, (8, 8))[32, 8:-8] - np.linspace(100, 108, 256)[8:-8]
    assert off.std() < 0.14  # Plain rounding leaves 0.25.


def test_web_has_no_sound_fits_its_frame_and_prints_its_tag(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(web, "FRAME", (48, 30))
    source = with_sound(tmp_path / "a.mkv", LOOPING, np.sin(np.arange(70_000) / 9))
    output = tmp_path / "sea & 'sky' #1.mp4"
    job = ["loop", source, "-o", output, "--web", "--poster", tmp_path / "first frame.jpg"]
    assert main(list(map(str, job))) == 0
    assert stream_of(output)[3] == 0 and read(output).shape[1:3] == (30, 40)
    assert read(tmp_path / "first frame.jpg").shape[1:3] == (30, 40)
    assert (
        '<video src="sea%20%26%20%27sky%27%20%231.mp4" width="40" height="30" '
        'poster="first%20frame.jpg" autoplay muted loop playsinline></video>'
    ) in capsys.readouterr().out


def test_other_flags_overrule_web_and_a_plan_renders_for_it(hdr, tmp_path, monkeypatch):
    monkeypatch.setattr(web, "FRAME", (48, 30))
    result = loop(
        hdr, tmp_path / "a.mp4", web=True, scale=2, bit_depth=10, plan=tmp_path / "p.plan"
    )
    assert (result.width, stream_of(result.output)[1]) == (128, "yuv420p10le")
    again = videotex.render(tmp_path / "p.plan", tmp_path / "b.webm", web=True)
    assert (again.width, stream_of(again.output)[1]) == (40, "yuv420p")


def test_a_heavy_loop_is_held_to_a_size_for_a_page(tmp_path, monkeypatch):
    monkeypatch.setattr("videotex.jobs.delivery.shipping.web_bytes", lambda seconds: 9000)
    noise = np.random.default_rng(0).integers(0, 256, (12, 96, 128, 3), np.uint8)
    result = loop(np.tile(noise, (3, 1, 1, 1)), tmp_path / "a.mp4", web=True)
    assert result.bytes == result.output.stat().st_size <= 9000


@pytest.mark.parametrize(
    ("name", "asked", "words"),
    [
        ("a.gif", {"bit_depth": 10}, "bit_depth is 10"),
        ("a.mov", {"bit_depth": 8, "codec": "prores"}, "ProRes has 10"),
        ("a.mkv", {"bit_depth": 8, "lossless": True}, "lossless keeps"),
        ("a.mp4", {"poster": "a.mp4.txt"}, "cannot hold a still"),
        ("a.avif", {"lossless": True}, "cannot be lossless"),
    ],
)
def test_what_cannot_be_is_refused(hdr, tmp_path, name, asked, words):
    with pytest.raises(InputError, match=words):
        loop(hdr, tmp_path / name, **asked)
    assert not list(tmp_path.iterdir())


def test_avif_holds_an_animation_or_a_still_with_alpha(tmp_path):
    clear = np.concatenate([LOOPING, np.zeros_like(LOOPING[..., :1])], -1)
    clear[:, :, 32:, 3] = 255
    result = loop(clear, tmp_path / "a.avif", fps=30, repeat=2)
    with Image.open(result.output) as image:
        shown = [(np.array(x), x.info["duration"]) for x in ImageSequence.Iterator(image)]
    frames, made = np.array([frame for frame, _ in shown]), frames_of(result)
    assert sum(delay for _, delay in shown) == round(1000 * result.frame_count / 30)
    assert error(frames[..., 3], made[..., 3]) < 1 and error(frames[:, :, 34:], made[:, :, 34:]) < 3
    tile = videotex.enlarge(clear[0], tmp_path / "b.avif", size=(96, 64))
    assert error(np.array(Image.open(tile.output))[..., 3], frames_of(tile)[0, ..., 3]) < 1
