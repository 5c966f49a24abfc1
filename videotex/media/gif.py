"""GIF output: one palette for the whole loop, and delays that browsers keep to."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import av
import numpy as np
from av.filter import Graph
from av.filter.context import FilterContext

from videotex.media.clip import VideoFormat

TICK = Fraction(1, 100)  # a GIF's delays are whole centiseconds
SHORTEST_DELAY = 2  # browsers slow any shorter delay to 10
PALETTE_SAMPLES = 2_000_000  # pixels, from all frames
# An ordered dither stays put from frame to frame; error diffusion crawls, and doubles the size.
DITHER = "dither=bayer:bayer_scale=4"


def write_gif(
    target: str,
    pictures: Callable[[str], Iterator[av.VideoFrame]],
    count: int,
    video: VideoFormat,
    repeat: int,
) -> None:
    """Write RGB frames, which `pictures` yields anew for each named stage."""
    starts, length = schedule(count, video.rate)
    palette = _palette(pictures("Choosing colours"), count * video.width * video.height)
    options = {"loop": "0", "final_delay": str(length - max(starts.values()))}
    with av.open(target, "w", "gif", container_options=options) as container:
        stream = container.add_stream("gif", 100)
        stream.width, stream.height, stream.pix_fmt = video.width, video.height, "pal8"
        stream.codec_context.time_base = TICK

        graph = Graph()
        mapper = graph.add("paletteuse", DITHER)
        frames_in = _source(graph, video.width, video.height, "rgb24")
        palette_in = _source(graph, palette.width, palette.height, palette.format.name)
        frames_in.link_to(mapper, 0, 0)
        palette_in.link_to(mapper, 0, 1)
        mapper.link_to(graph.add("buffersink"))
        graph.configure()
        palette_in.push(palette)
        palette_in.push(None)

        def feed(frame: av.VideoFrame | None) -> None:
            frames_in.push(frame)
            for mapped in _drain(graph):
                container.mux(stream.encode(mapped))

        for cycle in range(repeat):
            for index, frame in enumerate(pictures("Rendering")):
                if index in starts:
                    feed(_stamped(frame, cycle * length + starts[index]))
        feed(None)
        container.mux(stream.encode(None))


def schedule(count: int, rate: Fraction) -> tuple[dict[int, int], int]:
    """The tick at which each shown frame starts, and the ticks in a cycle.

    The running time is rounded, not each delay. Above 50 frames a second, some are left out.
    """
    length = max(round(count / rate / TICK), SHORTEST_DELAY)
    shown = min(count, length // SHORTEST_DELAY)
    return {i * count // shown: i * length // shown for i in range(shown)}, length


def _palette(frames: Iterator[av.VideoFrame], pixels: int) -> av.VideoFrame:
    stride = -(-pixels // PALETTE_SAMPLES)
    samples = np.concatenate(
        [
            frame.to_ndarray().reshape(-1, 3)[index % stride :: stride].copy()
            for index, frame in enumerate(frames)
        ]
    )
    side = int(np.sqrt(len(samples))) + 1
    sheet = av.VideoFrame.from_ndarray(np.resize(samples, (side, side, 3)), "rgb24")
    graph = Graph()
    source = _source(graph, side, side, "rgb24")
    graph.link_nodes(source, graph.add("palettegen"), graph.add("buffersink")).configure()
    source.push(_stamped(sheet, 0))
    source.push(None)
    return _stamped(next(_drain(graph)), 0)


def _source(graph: Graph, width: int, height: int, name: str) -> FilterContext:
    return graph.add("buffer", f"video_size={width}x{height}:pix_fmt={name}:time_base={TICK}")


def _stamped(frame: av.VideoFrame, tick: int) -> av.VideoFrame:
    frame.pts, frame.time_base = tick, TICK
    return frame


def _drain(graph: Graph) -> Iterator[av.VideoFrame]:
    while True:
        try:
            yield graph.vpull()
        except (av.BlockingIOError, av.EOFError):
            return
