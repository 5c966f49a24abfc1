"""The name of an output, where none is given: that of its input, and then that of its job."""

import os
import re
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from videotex.files.sequences import FIELD, is_sequence
from videotex.jobs.checks.prepare import open_job
from videotex.jobs.inputs.opening import open_source, wants_motion
from videotex.jobs.options.declared import ClipOptions, OutputOptions
from videotex.media.writing.stills import FORMATS

OF_CODECS = {"prores": ".mov", "hap": ".mov", "ffv1": ".mkv", "vp9": ".webm", "theora": ".ogv"}
ANIMATIONS = ".gif", ".webp", ".avif", ".apng"


def suffix_for(inputs: Sequence[Path], options: OutputOptions) -> str:
    """A still or an animation keeps its kind. A movie is an MP4, if that can hold it."""
    if isinstance(options, ClipOptions):
        source = open_source(inputs[0], options.fps, wants_motion(options))
    else:
        source = open_job(inputs, options).source
    own, video = inputs[0].suffix.lower(), source.clip.format
    if source.still or options.sheet:
        keeps = source.still and own in FORMATS and not (options.lossless or len(inputs) > 1)
        return own if keeps else ".tif" if video.depth == 32 else ".png"
    if options.codec:
        return OF_CODECS.get(options.codec, ".mp4")
    if options.lossless:
        return ".mkv"
    if own in ANIMATIONS and not (options.web or is_sequence(inputs[0])):
        return own
    return ".webm" if video.alpha else ".mp4"


def stem_of(path: Path) -> str:
    """A sequence is known by its folder, or by its name less the number."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 (resolve would follow a link)
    if path.is_dir():
        return path.name
    return re.sub(r"[\s._-]+$", "", FIELD.sub("", path.stem)) or path.parent.name


def beside(path: Path) -> Path:
    """The folder that an output goes in, unless another is named."""
    return path / ".." if path.name in ("", "..") else path.parent


def unused(path: Path) -> Path:
    """`path`, or the first of path-2, path-3 and so on that is not taken."""
    numbered = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in numbered if not os.path.lexists(name))
