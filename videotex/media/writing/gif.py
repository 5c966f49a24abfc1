"""GIF output: one palette for the whole loop, and delays that browsers keep to."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import av
import numpy as np
from av.filter import Graph

from videotex.media.clip import VideoFormat
from videotex.media.filters import drain, filtered, source_like
from videotex.media.writing.timing import schedule

TICK = Fraction(1, 100)  # a GIF's delays are whole centiseconds
SHORTEST_DELAY = 2  # browsers slow any shorter delay to 10
PALETTE_SAMPLES = 2_000_000  # pixels, from all frames
# An ordered dither stays put from frame to frame; error diffusion crawls, and doubles the size.
DITHER = "dither=bayer:bayer_scale=4"
DITHERED_COLOURS = 64  # fewer are asked for to save bytes, which a dither would spend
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
    palette = _palette(pictures("Choosing colours"), count * video.width * video.height, colours)
    options = {"loop": "0", "final_delay": str(length - max(starts.values()))}
    with av.open(target, "w", "gif", container_options=options) as container:
        stream = container.add_stream("gif", 100)
        codec = stream.codec_context
        codec.width, codec.height, codec.pix_fmt = video.width, video.height, "pal8"
        codec.time_base = TICK

        graph = Graph()
        mapper = graph.add("paletteuse", DITHER if colours >= DITHERED_COLOURS else "dither=none")
        frames_in = source_like(graph, av.VideoFrame(video.width, video.height, "bgra"), TICK)
        palette_in = source_like(graph, palette, TICK)
        frames_in.link_to(mapper, 0, 0)
        palette_in.link_to(mapper, 0, 1)
        mapper.link_to(graph.add("buffersink"))
        graph.configure()
        palette_in.push(palette)
        palette_in.push(None)

        def feed(frame: av.VideoFrame | None) -> None:
            frames_in.push(frame)
            for mapped in drain(graph):
                container.mux(stream.encode(mapped))

        for cycle in range(repeat):
            for index, frame in enumerate(pictures("Rendering")):
                if index in starts:
                    feed(_stamped(frame, cycle * length + starts[index]))
        feed(None)
        container.mux(stream.encode(None))


def _palette(frames: Iterator[av.VideoFrame], pixels: int, colours: int) -> av.VideoFrame:
    stride = -(-pixels // PALETTE_SAMPLES)
    samples: np.ndarray = np.concatenate(
        [
            frame.to_ndarray().reshape(-1, 4)[index % stride :: stride].copy()
            for index, frame in enumerate(frames)
        ]
    )
    samples = samples[samples[:, 3] >= SOLID]
    side = int(np.sqrt(len(samples))) + 1
    sheet = np.resize(samples, (side, side, 4))
    sheet[..., 3] = 255
    frame = av.VideoFrame.from_ndarray(sheet, "bgra")
    return _stamped(next(filtered([frame], "palettegen", f"max_colors={colours}")), 0)


def _stamped(frame: av.VideoFrame, tick: int) -> av.VideoFrame:
    frame.pts, frame.time_base = tick, TICK
    return frame
