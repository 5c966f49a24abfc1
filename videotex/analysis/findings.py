"""All that is known of a source, as one value that every recipe reads."""

from dataclasses import dataclass, field
from functools import cached_property

from videotex.analysis.footage import Footage, usable_footage
from videotex.analysis.parts.finder import find_parts, keep_within, read_colours
from videotex.analysis.parts.model import Parts
from videotex.analysis.periodicity import OwnLoop, find_own_loop
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.progress import Progress


@dataclass(frozen=True, eq=False)
class Findings:
    """Each part is worked out from the proxy when it is first asked for, and only then."""

    source: Source
    proxy: Proxy
    _parts: dict[range, Parts] = field(default_factory=dict)

    @cached_property
    def footage(self) -> Footage:
        source, rate = self.source, self.source.clip.format.rate
        return usable_footage(self.proxy.thumbnails, rate, source.name, source.chosen_frames)

    @cached_property
    def own_loop(self) -> OwnLoop | None:
        return find_own_loop(self.proxy)

    def find_parts(self, span: range) -> Parts:
        """In these frames of the proxy. What is painted overrules the search."""
        if span not in self._parts:
            source, proxy, mask = self.source, self.proxy, self.source.subject_mask
            painted = None if mask is None else source.swept(mask, proxy.shape)
            rate = float(source.clip.format.rate)
            parts = find_parts(read_colours(proxy, span), rate, span.start, painted)
            self._parts[span] = parts if proxy.focus is None else keep_within(parts, proxy.focus)
        return self._parts[span]


def findings_of(source: Source, progress: Progress) -> Findings:
    return Findings(source, source.proxy(progress))
