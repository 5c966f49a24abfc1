"""The `frame` command: save one frame of a clip, to paint a mask on."""

import argparse
import json

from videotex.errors import InputError
from videotex.files.whole import check_output
from videotex.jobs.delivery.naming import beside, stem_of, unused
from videotex.jobs.delivery.poster import poster_format, write_poster
from videotex.jobs.inputs.opening import open_source
from videotex.jobs.options import values
from videotex.jobs.options.declared import JobOptions
from videotex.jobs.options.reading import read_options


def frame_command(arguments: argparse.Namespace) -> int:
    options = read_options(JobOptions, {"fps": arguments.fps})
    try:
        at = values.time(arguments.at)
    except ValueError as error:
        raise InputError(f"at is {values.shown(arguments.at)}. {error}") from None
    origin = values.role_path(arguments.input, "source")
    clip = open_source(origin, options.fps, moving=True).original
    video, number = clip.format, at.frames(clip.format.rate)
    path = beside(origin) / f"{stem_of(origin)}-frame.png"
    if arguments.output is not None:
        path = values.role_path(arguments.output, "output")
    elif not arguments.overwrite:
        path = unused(path)
    poster_format(path, video, True)
    check_output(path, [origin], arguments.overwrite)
    frames = list(clip.frames(number, number + 1)) if number < clip.expected_frames else []
    if not frames:
        seconds = float(clip.expected_frames / video.rate)
        raise InputError(f"at is {arguments.at}, but {origin} lasts {seconds:.2f} s. Give less.")
    write_poster(path, frames[0], video, video, arguments.overwrite)
    if arguments.json:
        print(json.dumps({"output": str(path), "frame": number}))
    elif not arguments.quiet:
        print(f"Wrote {path}. Paint a mask over it, and give that with --mask-at {arguments.at}.")
    return 0
