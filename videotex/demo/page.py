"""One page that shows each of the demo's results beside its source."""

from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from string import Template


def page_of(videos: Mapping[str, Path]) -> str:
    """For the folder that the `videos` are in."""
    text = files(__package__).joinpath("page.html").read_text("utf-8")
    return Template(text).substitute({name: path.name for name, path in videos.items()})
