"""GIF output: one palette for the whole loop, and delays that browsers keep to."""

from collections import deque
from collections.abc import Callable, Iterator

import av
import cv2
import numpy as np
from av.filter import Graph

from videotex.media.clip import VideoFormat
from videotex.media.filters import drain, filtered, source_like
from videotex.media.writing.timing import TICKS, schedule

TICK, SHORTEST_DELAY = TICKS["gif"]
PALETTE_SAMPLES = 2_000_000  # pixels, from all frames
# An ordered dither stays put from frame to frame; error diffusion crawls, and doubles the size.
DITHER = "dither=bayer:bayer_scale=4"
DITHERED_COLOURS = 64  # fewer are asked for to save bytes, which a dither would spend
FLAT_SHARE = 0.01  # A colour of this share of all pixels is kept exactly.
MOST_FLATS = 8  # At most so many are.
NEARLY = 3  # A pixel within this many levels of such a colour is taken for it, and is not dithered.
SOLID = 128  # the least alpha that shows


def write_gif(
    target: str,
    pictures: Callable[[str], Iterator[av.VideoFrame]],
    count: int,
    video: VideoFormat,
    repeat: int,
    colours: int,
) -> None:
    """Write BGRA frames, which `pictures` yields anew for each named stage."""
    starts, length = schedule(count, video.rate, TICK, SHORTEST_DELAY)
    samples = _samples(pictures("Choosing colours"), count * video.width * video.height)
    palette, flats, exact = _palette(samples, colours)
    options = {"loop": "0", "final_delay": str(length - max(starts.values()))}
    with av.open(target, "w", "gif", container_options=options) as container:
        stream = container.add_stream("gif", 100)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = video.width, video.height, "pal8"
        codec.time_base = TICK

        graph = Graph()
        mapper = graph.add(
            "paletteuse", DITHER if colours >= DITHERED_COLOURS and not exact else "dither=none"
        )
        frames_in = source_like(graph, av.VideoFrame(video.width, video.height, "bgra"), TICK)
        palette_in = source_like(graph, palette, TICK)
        frames_in.link_to(mapper, 0, 0)
        palette_in.link_to(mapper, 0, 1)
        mapper.link_to(graph.add("buffersink"))
        graph.configure()
        palette_in.push(palette)
        palette_in.push(None)

        waiting: deque[av.VideoFrame] = deque()

        def feed(frame: av.VideoFrame | None) -> None:
            waiting.extend([frame] if frame else [])
            frames_in.push(frame)
            for mapped in drain(graph):
                _keep_flat(mapped, waiting.popleft().to_ndarray(), flats)
                container.mux(stream.encode(mapped))

        for cycle in range(repeat):
            for index, frame in enumerate(pictures("Rendering")):
                if index in starts:
                    feed(_stamped(frame, cycle * length + starts[index]))
        feed(None)
        container.mux(stream.encode(None))


def _samples(frames: Iterator[av.VideoFrame], pixels: int) -> np.ndarray:
    """Some of the BGRA pixels that show, made solid."""
    stride = -(-pixels // PALETTE_SAMPLES)
    samples: np.ndarray = np.concatenate(
        [
            frame.to_ndarray().reshape(-1, 4)[index % stride :: stride].copy()
            for index, frame in enumerate(frames)
        ]
    )
    shows = samples[:, 3] >= SOLID
    samples = samples[shows] if shows.any() else samples[:1]
    samples[:, 3] = 255
    return samples


def _palette(samples: np.ndarray, colours: int) -> tuple[av.VideoFrame, np.ndarray, bool]:
    """With the colours of flat areas, such as a page's white; and whether it has every colour."""
    packed, counts = np.unique(samples.view(np.uint32), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    found, counts = packed[order].view(np.uint8).reshape(-1, 4), counts[order]
    if len(found) < colours:
        table: np.ndarray = np.resize(found, (256, 4))
        table[-1] = 0  # The last is clear.
        return _as_frame(table.reshape(16, 16, 4)), found[:0], True
    flats: list[np.ndarray] = []
    for colour, count in zip(found[: min(MOST_FLATS, colours // 8)], counts, strict=False):
        near = np.abs(found.astype(np.int16) - colour).max(1) <= NEARLY
        if count > max(FLAT_SHARE * len(samples), counts[near].sum() / 2):  # or it is a gradient's
            flats.append(colour)
    side = int(np.sqrt(len(samples))) + 1
    sheet = _as_frame(np.resize(samples, (side, side, 4)))
    table = next(filtered([sheet], "palettegen", f"max_colors={colours - len(flats)}")).to_ndarray()
    table = table.reshape(256, 4).copy()
    table[255 - len(flats) : 255] = kept = np.reshape(flats, (-1, 4)).astype(np.uint8)
    return _as_frame(table.reshape(16, 16, 4)), kept, False


def _keep_flat(mapped: av.VideoFrame, picture: np.ndarray, flats: np.ndarray) -> None:
    """Undo the dither where the `picture` has one of these colours."""
    plane, table = mapped.planes[0], np.frombuffer(mapped.planes[1], np.uint8).reshape(-1, 4)
    indices = np.ndarray(picture.shape[:2], np.uint8, memoryview(plane), 0, (plane.line_size, 1))
    for colour in flats.astype(int):
        least, most = np.append(colour[:3] - NEARLY, SOLID), colour + NEARLY
        indices[cv2.inRange(picture, least, most) > 0] = (table == colour).all(1).argmax()


def _as_frame(picture: np.ndarray) -> av.VideoFrame:
    return _stamped(av.VideoFrame.from_ndarray(picture, "bgra"), 0)


def _stamped(frame: av.VideoFrame, tick: int) -> av.VideoFrame:
    frame.pts, frame.time_base = tick, TICK
    return frame
