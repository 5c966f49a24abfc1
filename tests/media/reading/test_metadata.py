"""A still's metadata is used where it says how to show it, and never stands in its way."""

import struct
import zlib
from io import BytesIO

import imagecodecs
import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image, ImageCms

import videotex
from tests.clips import blobs
from tests.media.reading.test_stills import DEEP, GREY, LIGHT, PICTURE, encoded, exr, near
from videotex import InputError
from videotex.media.clip import HLG, PQ
from videotex.media.reading.original import open_original
from videotex.media.reading.stills import read_still

ADOBE_RGB = imagecodecs.cms_profile("adobergb")


def saved(picture, kind, **options):
    Image.fromarray(picture).save(file := BytesIO(), kind, **options)
    return file.getvalue()


def chunk(name, body, spoilt=0):
    return (
        struct.pack(">I", len(body))
        + name
        + body
        + struct.pack(">I", zlib.crc32(name + body) ^ spoilt)
    )


def png(picture, *chunks):
    data = bytes(imagecodecs.png_encode(np.ascontiguousarray(picture)))
    return data[:33] + b"".join(chunks) + data[33:]


@pytest.fixture
def read(tmp_path):
    def of_bytes(data):
        (tmp_path / "a").write_bytes(data)
        return read_still(tmp_path / "a")

    return of_bytes


@pytest.mark.parametrize("picture", [PICTURE, DEEP], ids=["8", "16"])
def test_large_or_unsound_chunks_do_not_stop_a_png(read, picture):
    much, profile = zlib.compress(b" " * 3_000_000), ADOBE_RGB + bytes(2_000_000)
    iccp = chunk(b"iCCP", b"p\0\0" + zlib.compress(profile))
    for extra in (
        b"",
        chunk(b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0" + much),
        chunk(b"zTXt", b"Comment\0\0" + much),
        chunk(b"tEXt", b"Comment\0hello", spoilt=1),
        chunk(b"eXIf", bytes(40)),
    ):
        still = read(png(picture, iccp, extra))
        assert np.array_equal(still.picture, picture) and still.profile == profile
        late = png(picture)[:-12] + extra  # after the pixels, and with no IEND
        assert np.array_equal(read(late).picture, picture)


@pytest.mark.parametrize("kind", ["JPEG", "WEBP", "PNG"])
def test_exif_that_makes_no_sense_is_passed_over(read, kind):
    exif = Image.Exif()
    exif[271] = "a camera"
    data = saved(PICTURE, kind, exif=exif.tobytes(), quality=95)
    body = exif.tobytes()[6:]
    assert body in data and near(read(data.replace(body, bytes(len(body)))).picture, PICTURE, 5)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"restart_marker_blocks": 1}])
def test_a_jpeg_needs_no_end_marker_but_all_its_pixels(read, options):
    data = saved(PICTURE, "JPEG", **options)
    whole = read(data).picture
    for ending in (b"", b"\xff", bytes(100)):
        assert np.array_equal(read(data[:-2] + ending).picture, whole)
    for stop in range(len(data) - 60, len(data) - 10):
        with pytest.raises(InputError, match="is truncated"):
            read(data[:stop])


def test_an_exr_s_text_may_be_latin_1(tmp_path, read):
    text = {"comments": "(c) Jo", "views": ["x" * 200, "(c)"], "own(c)": 1.5}
    data = exr(tmp_path / "a.exr", {"RGB": LIGHT}, **text).read_bytes()
    assert np.array_equal(read(data.replace(b"(c)", b"\xa9\xe9 ")).picture, LIGHT)
    parts = [
        OpenEXR.Part({"owner": "(c)"}, {channels: np.ascontiguousarray(pixels)}, name)
        for name, channels, pixels in (("a", "Z", LIGHT[..., 0]), ("b", "RGB", LIGHT))
    ]
    OpenEXR.File(parts).write(str(tmp_path / "b.exr"))
    data = (tmp_path / "b.exr").read_bytes()
    assert np.array_equal(read(data.replace(b"(c)", b"\xa9\xe9 ")).picture, LIGHT)


@pytest.mark.parametrize("program", [b"RGBE", b"RADIANCE", b"AUTOPANO"])
def test_a_radiance_picture_by_any_program_and_any_way_up(tmp_path, read, program):
    light = np.abs(LIGHT) + np.float32(0.1)
    coded = encoded(tmp_path / "a.hdr", "hdr", light, "gbrpf32le").read_bytes()
    header = b"#?%b\n# made here\nPIXASPECT=0.5\nFORMAT=32-bit_rle_rgbe\n\n" % program
    for size, shown in (
        (b"-Y 48 +X 64", light),
        (b"+Y 48 +X 64", light[::-1]),
        (b"+X 48 -Y 64", light.swapaxes(0, 1)),
    ):
        still = read(header + size + coded.partition(b"+X 64")[2])
        assert near(still.picture, shown, 0.02) and still.pixel_aspect == 2


@pytest.mark.parametrize("transfer", [PQ, HLG])
def test_a_png_s_hdr_tag_overrules_its_profile(tmp_path, transfer):
    tag = chunk(b"cICP", bytes([9, transfer, 0, 1]))
    iccp = chunk(b"iCCP", b"p\0\0" + zlib.compress(ADOBE_RGB))
    (path := tmp_path / "a.png").write_bytes(png(DEEP, tag, iccp))
    colour = open_original(path)[0].format.colour
    assert (colour.primaries, colour.transfer, colour.profile) == (9, transfer, None)
    result = videotex.enlarge(path, tmp_path / "b.png", size="70x48", refine=0)
    assert any("tone-mapped" in warning for warning in result.warnings)


def test_a_png_in_video_s_range_is_widened(read):
    narrow = np.rint(PICTURE * (219 / 255) + 16).astype(np.uint8)
    assert near(read(png(narrow, chunk(b"cICP", bytes([1, 13, 0, 0])))).picture, PICTURE, 0.6)


def test_an_avif_s_hdr_tag(read):
    tags = {"primaries": 9, "transfer": PQ, "matrix": 9}
    data = imagecodecs.avif_encode(DEEP >> 6, level=90, bitspersample=10, speed=10, **tags)
    still = read(bytes(data))
    assert (still.colour.primaries, still.colour.transfer) == (9, PQ)
    assert near(still.picture, DEEP, 600)


def psd(picture, mode, resources):
    height, width, channels = picture.shape
    blocks = b"".join(
        struct.pack(">4sH4sI", b"8BIM", number, b"\2ab", len(body)) + body + bytes(len(body) % 2)
        for number, body in resources.items()
    )
    fields = b"8BPS", 1, channels, height, width, 8 * picture.itemsize, mode, 0, len(blocks)
    planes = np.moveaxis(picture, -1, 0).astype(picture.dtype.newbyteorder(">"))
    return struct.pack(">4sH6xHIIHHII", *fields) + blocks + bytes(6) + planes.tobytes()


@pytest.mark.parametrize("picture", [PICTURE, DEEP], ids=["8", "16"])
def test_a_psd_s_profile_and_pixel_aspect(read, picture):
    still = read(psd(picture, 3, {1000: b"odd", 1039: ADOBE_RGB, 1064: struct.pack(">Id", 2, 2)}))
    assert np.array_equal(still.picture, picture)
    assert (still.profile, still.pixel_aspect) == (ADOBE_RGB, 2)


def test_a_psd_in_inks_or_in_lab(read):
    assert near(read(psd(np.dstack([PICTURE, 0 * GREY + 255]), 4, {})).picture, PICTURE, 1)
    profiles = map(ImageCms.createProfile, ("sRGB", "LAB"))
    lab = ImageCms.profileToProfile(Image.fromarray(PICTURE), *profiles, outputMode="LAB")
    assert near(read(psd(np.dstack(lab.split()), 9, {})).picture, PICTURE, 2)


def test_a_jpeg_2000_s_profile(read):
    data = saved(PICTURE, "JPEG2000")
    start, at = data.index(b"jp2h") - 4, data.index(b"colr") - 4
    colr = struct.pack(">I4sB2x", 11 + len(ADOBE_RGB), b"colr", 2) + ADOBE_RGB
    size = (int.from_bytes(data[start : start + 4]) + len(colr) - 15).to_bytes(4)
    still = read(data[:start] + size + data[start + 4 : at] + colr + data[at + 15 :])
    assert still.profile == ADOBE_RGB and np.array_equal(still.picture, PICTURE)


@pytest.mark.parametrize(("sample", "mark"), [("u2", 65535), ("u2", 0), ("u1", 255), ("u4", 0)])
def test_no_data_in_whole_numbers_is_filled(tmp_path, sample, mark):
    heights = GREY.clip(1, 254).astype(sample)
    holed = heights.copy()
    holed[10:14, 20:24] = mark
    tifffile.imwrite(tmp_path / "a.tif", holed, extratags=[(42113, "s", 0, str(mark))])
    still = read_still(tmp_path / "a.tif")
    assert mark not in still.picture and near(still.picture, heights, 0.2)
    assert "16 pixels" in still.warnings[0]


def test_no_data_spares_pure_colours_and_masks(tmp_path):
    for picture in (PICTURE.clip(1) * np.uint8([1, 0, 0]), (GREY > 128) * np.uint8(255)):
        tifffile.imwrite(tmp_path / "a.tif", picture, extratags=[(42113, "s", 0, "0")])
        assert np.array_equal(read_still(tmp_path / "a.tif").picture, picture)


def test_camera_raw_is_refused_as_such(tmp_path, read):
    with tifffile.TiffWriter(path := tmp_path / "photo.tif") as file:
        file.write(PICTURE, subfiletype=1, subifds=1)
        file.write(blobs(96, 128)[..., 0].astype(np.uint16), photometric="cfa")
    plain = saved(PICTURE, "TIFF")
    for data in (
        path.read_bytes(),
        plain[:8] + b"CR\2\0" + plain[12:],
        b"IIRO" + plain[4:],
        b"IIU\0" + plain[4:],
        b"\0\0\0\x18ftypcrx \0\0\0\1crx isom\0\0\0\x08moov",
        b"FUJIFILMCCD-RAW 0201" + saved(PICTURE, "JPEG"),
    ):
        with pytest.raises(InputError, match="is camera raw"):
            read(data)
    (folder := tmp_path / "shoot").mkdir()
    for path in (folder / "DSC1.ARW", tmp_path / "developed.tif"):
        tifffile.imwrite(path, PICTURE, extratags=[(271, "s", 0, "SONY")])
    assert np.array_equal(read_still(path).picture, PICTURE)
    for source in (folder / "DSC1.ARW", folder):
        with pytest.raises(InputError, match="is camera raw"):
            open_original(source)


def test_a_fault_is_named_and_not_called_damage(tmp_path, read):
    bmp = bytearray(saved(PICTURE, "BMP"))
    bmp[30] = 4  # it holds a JPEG
    with pytest.raises(InputError, match="as BMP: Unsupported BMP compression"):
        read(bmp)
    with pytest.raises(InputError, match="is a JPEG XL"):
        read(b"\xff\x0a" + bytes(64))
    with pytest.raises(InputError, match="is truncated: it ends too early"):
        read(png(PICTURE)[:-200])
    (tmp_path / "notes.mp4").write_text("Not a film at all.")
    with pytest.raises(InputError, match="cannot be read as a video: FFmpeg finds") as raised:
        open_original(tmp_path / "notes.mp4")
    assert "damaged" not in str(raised.value)


@pytest.mark.parametrize("name", ["b.exr", "b.png", "b.jpg", "b.tif"])
def test_a_still_s_pixel_aspect_is_kept(tmp_path, name):
    source = exr(tmp_path / "a.exr", {"RGB": LIGHT}, pixelAspectRatio=2.0)
    output = videotex.enlarge(source, tmp_path / name, size="70x48", refine=0).output
    if name == "b.exr":
        assert read_still(output).pixel_aspect == 2
    elif name == "b.tif":
        with tifffile.TiffFile(output) as file:
            assert np.divide(*file.pages.first.resolution) == 0.5
    else:
        with Image.open(output) as image:
            assert np.divide(*(image.info.get("dpi") or image.info["aspect"])) == 0.5


def test_a_long_panorama_is_scaled_and_then_held_to_the_limit(tmp_path):
    Image.fromarray(np.tile(PICTURE, (2, 313, 1))).save(path := tmp_path / "a.jpg")
    assert videotex.enlarge(path, size="5008x32", scale=0.25, refine=0).width == 5008
    for scale in (1, 0.9):
        with pytest.raises(InputError, match="16384"):
            videotex.enlarge(path, size="20032x128", scale=scale)
