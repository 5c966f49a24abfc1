"""Remake the README's animation from the demo: one cycle of its comparison, made small."""

from pathlib import Path
from tempfile import TemporaryDirectory

from videotex.demo.run import run_demo
from videotex.media.reading.video import FileClip
from videotex.media.views.framed import FramedClip
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video
from videotex.progress import silent

PATH = Path(__file__).parents[1] / "docs" / "comparison.webp"

with TemporaryDirectory() as folder:
    result, files = run_demo(Path(folder), False, silent)
    clip, count = FramedClip(FileClip(files["comparison"]), None, 0.44), result.frame_count
    encoding = choose_format(PATH, clip.format, Wishes(crf=45))
    write_video(PATH, lambda: clip.frames(0, count), count, clip.format, encoding, overwrite=True)
