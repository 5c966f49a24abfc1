"""What `--help` says around the flags, and how it is laid out. Each option has its own words."""

import argparse
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from videotex.jobs.options.declared import Group


@dataclass(frozen=True)
class Command:
    summary: str
    examples: tuple[str, ...]
    input: str = "IN"  # how a job's usage line writes its input
    reads: str = "The clip, or a folder of numbered frames; or several clips, or a folder of them."

    @property
    def description(self) -> str:
        return "\n".join([self.summary, "", *(f"  {example}" for example in self.examples)])


COMMANDS = {
    "loop": Command(
        "Make a clip loop with no visible join.",
        (
            "videotex loop clip.mp4",
            "videotex loop phone.mov --web --poster poster.jpg",
            "videotex loop clip.mov -o loop.gif --duration 3s --max-size 3MB",
        ),
    ),
    "extend": Command(
        "Make a clip longer, without visible repeats.",
        ("videotex extend flame.mp4 --duration 60s -o minute.mp4",),
    ),
    "enlarge": Command(
        "Fill a larger frame, or a tile, from a clip or a still.",
        (
            "videotex enlarge pond.mp4 --size 2560x720 --keep center --loop",
            "videotex enlarge gravel.png --size 1024x1024 --tile -o tile.png",
        ),
        reads="The clip, folder of numbered frames or still.",
    ),
    "panorama": Command(
        "Turn a pan into one wide picture in which every part keeps moving.",
        ("videotex panorama pan.mp4 -o panorama.mp4", "videotex panorama pan.mp4 -o still.jpg"),
        reads="A clip in which the camera pans or tilts, or a folder of its numbered frames.",
    ),
    "merge": Command(
        "Combine stills or clips into one picture, joined where it shows least.",
        ("videotex merge river.jpg raft.jpg --at 0,0 -40,25 --masks none people.png -o out.png",),
        "A B [...]",
        "The sources: two or more stills or clips.",
    ),
    "render": Command(
        "Repeat an edit that was saved with --plan, in another format or on a master.",
        (
            "videotex render shot.plan -o draft.gif",
            "videotex render shot.plan -o final.mov --source master.mov",
        ),
        "PLAN",
        "The file that a job wrote with --plan.",
    ),
    "run": Command(
        "Run the jobs in a YAML file, and skip those that are up to date.",
        ("videotex run jobs.yaml --report report.html",),
    ),
    "inspect": Command(
        "Say what a file is, what would be done to it, and which job suits it.",
        ("videotex inspect clip.mp4",),
    ),
    "frame": Command(
        "Save one frame as a still, to paint a mask on.", ("videotex frame street.mp4 --at 4.5",)
    ),
    "ui": Command("Open a page in your browser, to do all this by eye.", ("videotex ui",)),
    "demo": Command(
        "Generate footage, and show a loop, a wider frame and a panorama of it.", ("videotex demo",)
    ),
}
OUTPUT = (
    "The file or folder to write to. By default clip.mp4 gives clip-loop.mp4 or the like, beside "
    "it. The extension picks the format: .mp4, .mov, .mkv, .webm, .gif, .webp, .avif or .png, and "
    "for a still also .jpg or .tif."
)
TIMES = "A time T is seconds (4s, 1.5), a clock time (0:30), frames (120f) or 00:00:04:12."
GROUP_NOTES = {
    Group.SEAMS: "A seam is where two pieces of footage meet, in time or across the frame.",
    Group.PATCHES: "A patch is a piece of the source, pasted at another time or place. "
    "A transition loop, the usual kind, ignores these flags, but --closure wrap or pin makes "
    "loop use patches instead.",
}


def more_flags(job: str, flags: Sequence[str]) -> str:
    return f"videotex {job} --help-all also explains {', '.join(flags)}."


class Layout(argparse.HelpFormatter):
    """Keeps line breaks, and never splits a flag or an indented example, so both can be copied."""

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False, break_long_words=False)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        lines = []
        for line in text.split("\n"):
            whole = not line or line.startswith(" ")
            lines += [line] if whole else self._split_lines(line, width - len(indent))
        return textwrap.indent("\n".join(lines), indent)
