"""Run frames through FFmpeg's filters."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import av
from av.filter import Graph
from av.filter.context import FilterContext

ONE = Fraction(1)


def filtered(frames: Iterable[av.VideoFrame], name: str, arguments: str) -> Iterator[av.VideoFrame]:
    """What one filter makes of `frames`. Their timestamps are replaced."""
    graph, source = Graph(), None
    for index, frame in enumerate(frames):
        frame.pts, frame.time_base = index, ONE
        if source is None:
            source = source_like(graph, frame, ONE)
            graph.link_nodes(source, graph.add(name, arguments), graph.add("buffersink"))
            graph.configure()
        source.push(frame)
        yield from drain(graph)
    if source is not None:
        source.push(None)
        yield from drain(graph)


def source_like(graph: Graph, frame: av.VideoFrame, time_base: Fraction) -> FilterContext:
    return graph.add(
        "buffer",
        f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:"
        f"time_base={time_base}:colorspace={frame.colorspace}:range={frame.color_range}",
    )


def drain(graph: Graph) -> Iterator[av.VideoFrame]:
    while True:
        try:
            yield graph.vpull()
        except (av.BlockingIOError, av.EOFError):
            return
