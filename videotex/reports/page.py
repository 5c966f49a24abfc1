"""Write a report: worst results first, and every piece of user text escaped."""

import base64
import hashlib
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from videotex.errors import VideotexError
from videotex.files.whole import written_whole
from videotex.reports.figures import Figures
from videotex.synthesis.scoring import severity, verdict

VERSION = 1  # of the JSON twin
MOST_PICTURED = 100  # results; each adds up to a few megabytes to the page
MARK = "videotex report"  # near the top of both files, so that a batch knows them for its own


@dataclass(frozen=True)
class Entry:
    task: str
    input: str
    output: str | None
    status: str  # done, skipped or failed
    options: Mapping[str, str]
    result: Mapping[str, Any] | None
    error: str | None = None

    @property
    def needs_a_look(self) -> bool:
        return self.result is None or bool(self.result["warnings"])

    @property
    def score(self) -> float:
        return math.inf if self.result is None else severity(self.result["scores"])


def is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return f'"{MARK}"'.encode() in file.read(200)


def write_report(
    page: Path,
    twin: Path,
    entries: Iterable[Entry],
    pictures: Callable[[Entry], Figures],
    overwrite: bool,
) -> None:
    ranked = sorted(entries, key=lambda entry: (entry.needs_a_look, entry.score), reverse=True)
    jobs = [asdict(entry) | {"needs_a_look": entry.needs_a_look} for entry in ranked]
    with written_whole(page, overwrite) as partial, partial.open("wb") as file:
        file.writelines(part.encode(errors="replace") for part in _page(ranked, pictures))
    with written_whole(twin, overwrite) as partial:
        partial.write_text(json.dumps({"format": MARK, "version": VERSION, "jobs": jobs}, indent=1))


def _page(entries: list[Entry], pictures: Callable[[Entry], Figures]) -> Iterator[str]:
    style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        "default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{digest}'"
    )
    failed = sum(entry.result is None for entry in entries)
    doubtful = sum(entry.needs_a_look for entry in entries) - failed
    counts = {"failed": failed, "to look at": doubtful, "fine": len(entries) - failed - doubtful}
    yield (
        f'<!doctype html>\n<html lang="en"><meta name="generator" content="{MARK}">\n'
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<title>videotex report</title><style>{style}</style>\n<header><h1>videotex report</h1><p>"
        + ", ".join(f"{count} {words}" for words, count in counts.items() if count)
        + (". The worst come first." if len(entries) > 1 else ".")
        + "</p></header><main>\n"
    )
    for rank, entry in enumerate(entries):
        shown = ""
        if entry.result is not None and rank - failed < MOST_PICTURED:
            try:
                shown = _html_figures(pictures(entry), entry.result["period"] is not None)
            except VideotexError as error:
                shown = f'<p class="note">No preview: {escape(str(error))}</p>'
        yield _card(entry, shown)
    yield f"</main><script>{script}</script></html>\n"


def _card(entry: Entry, figures: str) -> str:
    result = entry.result
    kind = "failed" if result is None else "look" if entry.needs_a_look else "fine"
    badge = "failed" if result is None else f"seam {verdict(result['scores'])}"
    notes = [entry.error or ""] if result is None else result["warnings"]
    facts = {"Task": entry.task, "Input": entry.input}
    if result is not None:
        size = f"{result['width']}x{result['height']}"
        if result["fps"]:
            size += f", {result['frame_count']} frames, {result['duration']:.2f} s"
        if sheet := result.get("sheet"):  # which older records lack
            size += f", in {sheet[0]}x{sheet[1]} cells to play at {result['fps']:.4g} fps"
        timings = ", ".join(f"{stage} {s:.1f} s" for stage, s in result["timings"].items())
        facts |= {
            "Result": size,
            "Method": result["reason"],
            "Scores": ", ".join(f"{name} {score}" for name, score in result["scores"].items()),
            "Time": timings + (" (in an earlier run)" if entry.status == "skipped" else ""),
        }
        if result.get("notes"):
            facts["Notes"] = " ".join(result["notes"])
    facts["Options"] = ", ".join(f"{k}: {v}" for k, v in entry.options.items()) or "the defaults"
    return (
        f'<article class="{kind}"><div class="top"><h2>{escape(entry.output or entry.input)}</h2>'
        f'<span class="badge">{badge}</span></div>'
        + "".join(f'<p class="note">{escape(note)}</p>' for note in notes)
        + figures
        + "<dl>"
        + "".join(f"<div><dt>{k}</dt><dd>{escape(v)}</dd></div>" for k, v in facts.items())
        + "</dl></article>\n"
    )


def _html_figures(pictures: Figures, loops: bool) -> str:
    def figure(uri: str, caption: str, kind: str = "") -> str:
        if uri.startswith("data:video"):
            media = f'<video src="{escape(uri)}" loop muted playsinline controls></video>'
        else:
            media = f'<img src="{escape(uri)}" alt="{caption}">'
        return (
            f'<figure class="{kind}"><div>{media}</div><figcaption>{caption}</figcaption></figure>'
        )

    figures = [figure(pictures.result, "Result"), figure(pictures.source, "Source")]
    figures.append(figure(pictures.seams, "Where the seams run"))
    if pictures.time_slice:
        caption = "One row over time" + ("; the ticks mark the wrap" if loops else "")
        figures.append(figure(pictures.time_slice, caption, "slice wrap" if loops else "slice"))
    return f'<div class="figures">{"".join(figures)}</div>'
