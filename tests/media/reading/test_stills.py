"""Stills of every kind are read as a viewer shows them."""

import struct
import subprocess
import sys
from itertools import product

import av
import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms

import videotex
from tests.clips import blobs, waves, write
from videotex import InputError
from videotex.media.clip import PQ
from videotex.media.reading.masks import read_mask
from videotex.media.reading.original import open_original
from videotex.media.reading.stills import read_still

PICTURE = blobs(48, 64)
DEEP = PICTURE.astype(np.uint16) * 251
GREY = PICTURE[..., 0]
LIGHT = (PICTURE / 64 - 0.01).astype(np.float32)
UPRIGHT = {  # by EXIF orientation, from upright to as it is stored
    2: np.fliplr,
    3: lambda picture: np.rot90(picture, 2),
    4: np.flipud,
    5: lambda picture: picture.swapaxes(0, 1),
    6: np.rot90,
    7: lambda picture: np.rot90(picture, 2).swapaxes(0, 1),
    8: lambda picture: np.rot90(picture, -1),
}


def near(picture, wanted, levels):
    return picture.shape == wanted.shape and np.abs(picture.astype(float) - wanted).mean() <= levels


def exr(path, channels, **header):
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage, **header}
    OpenEXR.File(header, {k: np.ascontiguousarray(v) for k, v in channels.items()}).write(str(path))
    return path


def encoded(path, codec, picture, pixels):
    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), pixels)
    encoder = av.CodecContext.create(codec, "w")
    encoder.width, encoder.height, encoder.pix_fmt = frame.width, frame.height, pixels
    path.write_bytes(b"".join(map(bytes, encoder.encode(frame) + encoder.encode(None))))
    return path


def heic(path, picture, **options):
    mode = ("RGB", "RGBA")[picture.shape[2] - 3] + ";16" * (picture.itemsize == 2)
    file = pillow_heif.from_bytes(mode, picture.shape[1::-1], picture.tobytes())
    file.save(path, quality=95, chroma=444, **options)
    return path


@pytest.fixture
def tiff(tmp_path):
    def round_trip(samples, **options):
        tifffile.imwrite(tmp_path / "a.tif", samples, **options)
        return read_still(tmp_path / "a.tif").picture

    return round_trip


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd"])
def test_every_layout_of_a_tiff_gives_the_same_samples(tiff, compression):
    for picture, tile, planar, big, order in product(
        (PICTURE, DEEP, LIGHT), (None, (32, 48)), (False, True), (False, True), "<>"
    ):
        read = tiff(
            np.moveaxis(picture, -1, 0) if planar else picture,
            photometric="rgb",
            planarconfig="separate" if planar else "contig",
            tile=tile,
            bigtiff=big,
            byteorder=order,
            compression=compression,
        )
        assert read.dtype == picture.dtype and np.array_equal(read, picture)


def test_tiffs_of_other_colour_models(tiff):
    assert np.array_equal(tiff(~DEEP[..., 0], photometric="miniswhite"), DEEP[..., 0])
    assert np.array_equal(tiff(GREY > 128, photometric="minisblack"), (GREY > 128) * 255)
    assert np.array_equal(tiff(GREY > 128, photometric="miniswhite"), (GREY <= 128) * 255)
    assert near(tiff(DEEP[..., 0] >> 4, bitspersample=12), DEEP[..., 0], 16)
    table = np.random.default_rng(0).integers(0, 256, (3, 256), np.uint16)
    assert np.array_equal(tiff(GREY, photometric="palette", colormap=table * 257), table.T[GREY])
    inks = np.dstack([~PICTURE, 0 * GREY])
    assert np.array_equal(tiff(inks, photometric="separated"), PICTURE)
    assert near(tiff(PICTURE, compression="jpeg", compressionargs={"level": 95}), PICTURE, 4)
    luma_and_chroma = np.asarray(Image.fromarray(PICTURE).convert("YCbCr"))
    assert near(tiff(luma_and_chroma, photometric="ycbcr", subsampling=(1, 1)), PICTURE, 2)


@pytest.mark.parametrize(
    ("mode", "compression"),
    [("1", "group4"), ("1", "group3"), ("RGB", "jpeg"), ("YCbCr", "jpeg"), ("P", "tiff_lzw")],
)
def test_tiffs_from_libtiff(tmp_path, mode, compression):
    image = Image.fromarray(PICTURE).convert(mode)
    image.save(tmp_path / "a.tif", compression=compression)
    shown = np.asarray(image.convert("L" if mode == "1" else "RGB"))
    assert near(read_still(tmp_path / "a.tif").picture, shown, 5 * (compression == "jpeg"))


def test_a_tiff_with_halved_chroma_in_video_s_range(tmp_path):
    stored = av.VideoFrame.from_ndarray(PICTURE, "rgb24").to_ndarray(format="yuv420p")
    frame, encoder = (
        av.VideoFrame.from_ndarray(stored, "yuv420p"),
        av.CodecContext.create("tiff", "w"),
    )
    encoder.width, encoder.height, encoder.pix_fmt = 64, 48, "yuv420p"
    (tmp_path / "a.tif").write_bytes(
        b"".join(map(bytes, encoder.encode(frame) + encoder.encode(None)))
    )
    assert near(read_still(tmp_path / "a.tif").picture, frame.to_ndarray(format="rgb24"), 2)


def test_inks_are_shown_by_their_profile(tmp_path):
    """The profile's table makes each ink darken evenly, so that its colours are all grey."""
    lightness = 255 - 60 * np.indices((2,) * 4).sum(0).ravel()
    table = np.column_stack([lightness, np.full((16, 2), 128)]).astype(np.uint8).tobytes()
    matrix, ramp = (np.eye(3) * 65536).astype(">i4").tobytes(), bytes(range(256))
    tag = b"mft1" + bytes([0, 0, 0, 0, 4, 3, 2, 0]) + matrix + ramp * 4 + table + ramp * 3
    header = struct.pack(
        ">I4xI4s4s4s12x4s", 144 + len(tag), 0x2100000, b"prtr", b"CMYK", b"Lab ", b"acsp"
    )
    profile = header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(tag)) + tag
    for name in ("a.jpg", "a.tif"):
        Image.new("CMYK", (16, 16), (255, 255, 0, 0)).save(tmp_path / name, icc_profile=profile)
        still = read_still(tmp_path / name)
        assert still.profile is None and near(still.picture, np.full((16, 16, 3), 126), 8)


def test_a_tiff_in_lab(tmp_path):
    profiles = map(ImageCms.createProfile, ("sRGB", "LAB"))
    lab = ImageCms.profileToProfile(Image.fromarray(PICTURE), *profiles, outputMode="LAB")
    lab.save(tmp_path / "a.tif")
    assert near(read_still(tmp_path / "a.tif").picture, PICTURE, 2)


def test_a_tiff_s_extra_channel_is_what_it_is_declared(tiff):
    half = np.full_like(DEEP[..., :1], 32768)
    straight = np.dstack([DEEP, half])
    assert near(tiff(np.dstack([DEEP // 2, half]), extrasamples=["assocalpha"]), straight, 2)
    assert np.array_equal(tiff(straight, extrasamples=["unassalpha"]), straight)
    assert np.array_equal(tiff(straight, photometric="rgb", extrasamples=["unspecified"]), DEEP)


@pytest.mark.parametrize("sample", ["i2", "i4", "u4", "f2", "f8"])
def test_measurements_keep_their_values(tiff, sample):
    heights = (GREY.astype(int) * 4 - 300 * (sample != "u4")).astype(sample)
    assert tiff(heights).dtype == np.float32 and np.array_equal(tiff(heights), heights)


def test_holes_in_a_height_map_are_filled_with_a_warning(tmp_path):
    heights = GREY * np.float32(2) + 100
    holed = heights.copy()
    holed[5, 5], holed[9, 9], holed[20, 20] = np.nan, np.inf, -9999
    tifffile.imwrite(tmp_path / "a.tif", holed, extratags=[(42113, "s", 0, "-9999")])
    still = read_still(tmp_path / "a.tif")
    assert near(still.picture, heights, 0.1) and "3 samples" in still.warnings[0]


@pytest.mark.parametrize("orientation", UPRIGHT)
def test_stills_are_turned_upright(tmp_path, tiff, orientation):
    stored, exif = UPRIGHT[orientation], Image.Exif()
    for picture in (GREY, DEEP[..., 0], DEEP):
        assert np.array_equal(
            tiff(stored(picture), extratags=[(274, "H", 1, orientation)]), picture
        )
    exif[274] = orientation
    for name, picture in (("a.png", DEEP[..., 0]), ("a.jpg", GREY), ("a.avif", PICTURE)):
        Image.fromarray(stored(picture)).save(tmp_path / name, exif=exif.tobytes(), quality=95)
        assert near(read_still(tmp_path / name).picture, picture, 4)
    heic(tmp_path / "a.heic", stored(PICTURE), exif=exif.tobytes())
    assert near(read_still(tmp_path / "a.heic").picture, PICTURE, 4)


def test_a_tiff_s_further_pages_are_named_and_its_thumbnail_is_not(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as file:
        file.write(PICTURE[::4, ::4], subfiletype=1)
        file.write(PICTURE)
        file.write(~PICTURE)
    still = read_still(tmp_path / "a.tif")
    assert np.array_equal(still.picture, PICTURE) and "holds 2 pictures" in still.warnings[0]


@pytest.mark.skipif(not hasattr(pillow_heif.options, "GRID_TILE_SIZE"), reason="writes no grids")
def test_a_heic_s_tiles_are_joined(tmp_path):
    picture = blobs(150, 200)
    assert b"grid" in heic(tmp_path / "a.heic", picture, tile_size=64).read_bytes()
    assert near(read_still(tmp_path / "a.heic").picture, picture, 4)


def test_a_heic_keeps_its_depth_alpha_and_colours(tmp_path):
    clear = np.dstack([DEEP, DEEP[..., 0]])
    tags = {"color_primaries": 9, "transfer_characteristics": PQ, "matrix_coefficients": 9}
    still = read_still(heic(tmp_path / "a.heic", clear, **tags))
    assert near(still.picture, clear, 600) and (still.colour.primaries, still.colour.transfer) == (
        9,
        PQ,
    )
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    clip, _ = open_original(heic(tmp_path / "b.heic", PICTURE, icc_profile=profile))
    assert clip.format.colour.profile == profile


@pytest.mark.parametrize("bits", [10, 12])
def test_a_deep_avif_keeps_its_bits(tmp_path, bits):
    data = imagecodecs.avif_encode(DEEP >> (16 - bits), level=100, bitspersample=bits, speed=10)
    (tmp_path / "a.avif").write_bytes(data)
    assert near(read_still(tmp_path / "a.avif").picture, DEEP, 64)


def test_an_exr_is_read_by_the_names_of_its_channels(tmp_path):
    def read(channels, **header):
        return read_still(exr(tmp_path / "a.exr", channels, **header))

    halves, plane = LIGHT.astype(np.float16), LIGHT[..., 0]
    assert np.array_equal(read({"RGB": halves}).picture, halves)
    for name in ("Y", "Z", "A", "terrain.height"):
        assert np.array_equal(read({name: plane}).picture, plane)
    straight = np.dstack([LIGHT, np.full_like(plane, 0.5)])
    assert np.array_equal(
        read({"RGBA": straight * np.float32([0.5, 0.5, 0.5, 1])}).picture, straight
    )
    layers = {f"View.Combined.{name}": LIGHT[..., n] for n, name in enumerate("RGB")}
    still = read(layers | {f"View.Albedo.{name}": plane for name in "RGB"} | {"Z": plane})
    assert np.array_equal(still.picture, LIGHT) and "other channels" in still.warnings[0]


def test_an_exr_is_shown_in_its_display_window(tmp_path):
    def window(*corners):
        return tuple(np.array(corners, np.int32).reshape(2, 2))

    windows = {"dataWindow": window(10, -8, 73, 39), "displayWindow": window(0, 0, 79, 39)}
    picture = read_still(exr(tmp_path / "a.exr", {"RGB": LIGHT}, **windows)).picture
    assert np.array_equal(picture, np.pad(LIGHT[8:], [(0, 0), (10, 6), (0, 0)]))


@pytest.mark.parametrize(
    ("codec", "pixels", "picture", "shift"),
    [
        ("dpx", "rgb24", PICTURE, 0),
        ("dpx", "gbrp10le", DEEP, 6),
        ("dpx", "gbrp12le", DEEP, 4),
        ("dpx", "rgb48be", DEEP, 0),
        ("dpx", "gray16le", DEEP[..., 0], 0),
        ("ppm", "rgb48be", DEEP, 0),
        ("pgm", "gray", GREY, 0),
        ("sgi", "rgb48be", DEEP, 0),
        ("qoi", "rgb24", PICTURE, 0),
        ("pfm", "gbrpf32le", LIGHT, 0),
        ("targa", "bgr24", PICTURE, 0),
    ],
)
def test_film_and_renderers_formats(tmp_path, codec, pixels, picture, shift):
    stored = picture >> shift if shift else picture[..., ::-1] if pixels == "bgr24" else picture
    read = read_still(encoded(tmp_path / "a", codec, stored, pixels)).picture
    assert read.dtype == picture.dtype and near(read, picture, 2**shift - 1)


def test_a_tga_s_alpha_is_kept_unless_it_is_padding(tmp_path):
    path, clear = tmp_path / "a.tga", np.dstack([PICTURE, 0 * GREY])
    Image.fromarray(clear).save(path, compression="tga_rle")
    assert np.array_equal(read_still(path).picture, clear)
    data = bytearray(path.read_bytes())
    data[17] &= 0xF0
    path.write_bytes(data)
    assert np.array_equal(read_still(path).picture, PICTURE)


@pytest.mark.parametrize("kind", ["BMP", "TGA", "AVIF", "PNG", "TIFF", "JPEG2000"])
@pytest.mark.parametrize("name", ["photo", "photo.mp4"])
def test_a_still_is_one_under_any_name(tmp_path, kind, name):
    Image.fromarray(PICTURE).save(tmp_path / name, kind, quality=95)
    clip, still = open_original(tmp_path / name)
    assert still and near(clip.to_array(next(clip.frames())), PICTURE, 4)


def test_a_video_is_one_under_any_name_and_at_any_length(tmp_path):
    write(tmp_path / "a.mp4", waves(1), "libx264").rename(tmp_path / "a.heic")
    assert not open_original(tmp_path / "a.heic")[1]
    with av.open(tmp_path / "b.heic", "w", "mp4", container_options={"brand": "mif1"}) as file:
        stream = file.add_stream("libx264", 25, width=32, height=32)
        for frame in [*(av.VideoFrame.from_ndarray(f, "rgb24") for f in waves(6, 32, 32)), None]:
            file.mux(stream.encode(frame))
    assert open_original(tmp_path / "b.heic")[0].expected_frames == 6
    first, *rest = map(Image.fromarray, waves(6))
    first.save(tmp_path / "a.avif", save_all=True, append_images=rest, duration=40, speed=10)
    clip, still = open_original(tmp_path / "a.avif")
    assert not still and len(list(clip.frames())) == 6


def made(path):
    if path.suffix == ".exr":
        return exr(path, {"RGB": LIGHT})
    if path.suffix == ".heic":
        return heic(path, PICTURE)
    if path.suffix == ".dpx":
        return encoded(path, "dpx", DEEP >> 6, "gbrp10le")
    if path.suffix == ".tif":
        tifffile.imwrite(path, DEEP, tile=(16, 16), compression="lzw")
    else:
        Image.fromarray(PICTURE).save(path)
    return path


@pytest.mark.parametrize("suffix", [".exr", ".heic", ".dpx", ".tif", ".avif", ".tga", ".bmp"])
def test_a_damaged_still_is_refused_in_one_line(tmp_path, capfd, suffix):
    path, rng = made(tmp_path / f"a{suffix}"), np.random.default_rng(0)
    data = np.frombuffer(path.read_bytes(), np.uint8)
    capfd.readouterr()
    for share in (0.02, 0.3, 0.9):
        path.write_bytes(data[: int(share * len(data))].tobytes())
        with pytest.raises(InputError, match="truncated"):
            open_original(path)
    for _ in range(40):
        broken = data.copy()
        broken[rng.integers(8, 400, 3)] = rng.integers(0, 256, 3)
        path.write_bytes(broken.tobytes())
        try:
            read_still(path)
        except InputError as error:
            assert path.name in str(error) and "\n" not in str(error)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".exr", ".tif", ".bmp", ".dpx"])
def test_a_huge_still_is_refused_from_its_header(tmp_path, suffix):
    path = made(tmp_path / f"a{suffix}")
    sizes = [(63, 47), (14999, 14999)] if suffix == ".exr" else [(64, 48), (15000, 15000)]
    order = ">" if path.read_bytes().startswith(b"SDPX") else "<"
    path.write_bytes(path.read_bytes().replace(*(struct.pack(order + "ii", *s) for s in sizes)))
    if suffix == ".tif":
        with tifffile.TiffFile(path, mode="r+") as file:
            for tag in ("ImageWidth", "ImageLength"):
                file.pages.first.tags[tag].overwrite(15000)
    with pytest.raises(InputError, match="too many pixels"):
        read_still(path)


def test_a_library_is_loaded_only_when_needed_and_named_if_missing(tmp_path, monkeypatch):
    program = (
        "import sys, pathlib, videotex.jobs.run, videotex.media.reading.stills as stills; "
        "assert stills.read_still(pathlib.Path(sys.argv[1])); "
        "assert not {'OpenEXR', 'tifffile', 'imagecodecs', 'pillow_heif'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, made(tmp_path / "a.png")], check=True)
    path = made(tmp_path / "a.heic")
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(InputError, match="pip install pillow-heif"):
        videotex.enlarge(path, size="70x50")


def test_a_mask_s_paint_is_found_whatever_its_alpha(tmp_path):
    video = open_original(PICTURE)[0].format
    box, wide, inner = np.zeros((3, 48, 64), bool)
    box[10:30, 20:40], wide[:, :52], inner[4:-4, 4:-4] = True, True, True
    one_clear = np.arange(box.size).reshape(box.shape) > 0
    everywhere, white_on_black = np.ones_like(box), np.dstack([box * 255] * 3)
    for colours, alpha, painted in (
        (white_on_black, one_clear * 255, box),
        (white_on_black, one_clear + 254, box),
        (white_on_black, everywhere * 128, box),  # a layer at half its opacity
        (white_on_black, inner * 255, box),  # a screenshot's margin
        (white_on_black * [1, 0, 0], inner * 255, box),
        (0 * PICTURE, box * 255, box),
        (0 * PICTURE, wide * 100, wide),
        (0 * PICTURE + 255, wide * 255, wide),
        (PICTURE, wide * 255, wide),  # the frame itself, with the rest erased
    ):
        Image.fromarray(np.dstack([colours, alpha]).astype(np.uint8)).save(tmp_path / "a.png")
        assert np.array_equal(read_mask(tmp_path / "a.png", video), painted)
