"""Find a video's ICC profile."""

import av
from av.video.stream import VideoStream

from videotex.media.filters import filtered
from videotex.media.headers.png import profile_in

PNG_CODECS = ("png", "apng")


def png_header(stream: VideoStream) -> bytes:
    """For frames that are PNGs, the chunks before the first one's pixels."""
    codec, container = stream.codec_context, stream.container
    assert isinstance(container, av.container.InputContainer)
    packet = next(container.demux(stream))
    return ((codec.extradata or b"") + bytes(packet)).partition(b"IDAT")[0]


def split_profile(frame: av.VideoFrame, header: bytes) -> tuple[bytes | None, av.VideoFrame]:
    """Any profile for RGB, and a frame whose side data may be looked at.

    PyAV frees the name of a PNG's profile twice, and crashes, if any side data is asked for.
    """
    if chunk := header.partition(b"iCCP")[2]:
        frame = next(filtered([frame], "sidedata", "mode=delete:type=ICC_PROFILE"))
        profile = profile_in(chunk)
    else:
        profile = bytes(frame.side_data.get("ICC_PROFILE") or b"")
    return profile if profile[16:20] == b"RGB " else None, frame
