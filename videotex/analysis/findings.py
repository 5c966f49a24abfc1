"""All that is known of a source, as one value that every recipe reads."""

from dataclasses import dataclass, field
from functools import cached_property

from videotex.analysis.footage import Footage, usable_footage
from videotex.analysis.periodicity import OwnLoop, find_own_loop
from videotex.analysis.subjects.finder import SEARCHED, subjects_of
from videotex.analysis.subjects.model import Subjects
from videotex.media.proxy import Proxy
from videotex.media.source import Source
from videotex.progress import Progress


@dataclass(frozen=True, eq=False)
class Findings:
    """Each part is worked out from the proxy when it is first asked for, and only then."""

    source: Source
    proxy: Proxy
    _subjects: dict[range, Subjects] = field(default_factory=dict)

    @cached_property
    def footage(self) -> Footage:
        source, rate = self.source, self.source.clip.format.rate
        return usable_footage(self.proxy.thumbnails, rate, source.name, source.chosen_frames)

    @cached_property
    def own_loop(self) -> OwnLoop | None:
        return find_own_loop(self.proxy)

    def subjects(self, span: range | None = None) -> Subjects:
        """In these frames of the proxy, or in the first of its longest stretch."""
        span = span[: 2 * SEARCHED] if span else self.footage.longest[:SEARCHED]
        if span not in self._subjects:
            self._subjects[span] = subjects_of(self.source, self.proxy, span)
        return self._subjects[span]


def findings_of(source: Source, progress: Progress) -> Findings:
    return Findings(source, source.proxy(progress))
