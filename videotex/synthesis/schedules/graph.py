"""The graph of jumps of one view of a source: its ground, its solid parts, and the whole frame.

This is the frame graph of Schödl et al. 2000, with a graph for each part as in Liao et al. 2013.
Each piece is worked out when it is first asked for.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.footage import SHORTEST_PERIOD
from videotex.analysis.parts.finder import assume_texture, read_colours
from videotex.analysis.parts.model import Part, Parts
from videotex.synthesis.joins.morphing import Morpher
from videotex.synthesis.schedules.cost import Weights
from videotex.synthesis.schedules.ground import Ground
from videotex.synthesis.schedules.solids import Solid, Stakes
from videotex.synthesis.settings import Settings

MAX_SPAN_FRAMES = 1200  # unless the jump that is asked for needs more
MAX_SWAYING_STEADINESS = 0.55
PASSER_PERIOD_SHARE = 0.7  # of the usual shortest loop, to leave a passer-by out
MORPH_S = 0.36
MORPH_REACH_FRAMES = 2, 8  # the least and the most, on each side of its middle


@dataclass(frozen=True, eq=False)
class JumpGraph:
    found: Findings
    settings: Settings
    length: int | None = None  # of the result, if that is known
    weights: Weights = Weights()
    frames: range | None = None  # of the proxy, if they are not left to it

    @property
    def rate(self) -> Fraction:
        return self.found.source.clip.format.rate

    @cached_property
    def span(self) -> range:
        """The frames of the proxy that it covers: of long or edited footage, the likeliest."""
        if self.frames is not None:
            return self.frames
        footage, options = self.found.footage, []
        if len(footage.stretches) == 1 and len(footage.longest) <= MAX_SPAN_FRAMES:
            return footage.longest
        fits = self.length is not None and self.length <= footage.longest_period
        periods = range(self.length, self.length + 1) if fits and self.length else footage.periods
        for stretch in footage.stretches:
            ground = self._describe_ground(assume_texture(stretch, (1, 1)))
            for jump in ground.shortlist(periods):
                price = ground.price_places(jump).mean() + ground.price_repeat(jump.period)
                options.append((float(price), jump.shifted(stretch.start).frames, stretch))
        _, best, stretch = min(options, key=lambda option: option[0])
        count = min(max(MAX_SPAN_FRAMES, len(best)), len(stretch))
        start = min(max(best.start - (count - len(best)) // 2, stretch.start), stretch.stop - count)
        return range(start, start + count)

    def list_periods(self, length: int | None) -> range:
        """Those that one slow join may have, in a loop of this `length` or of any."""
        if length is not None:
            return range(length, length + 1)
        periods = self.found.footage.periods
        # Half of an odd number of frames still leaves room for the slowest join of all.
        least = periods.start - (2 * periods.start == len(self.span) + 1)
        if self.settings.regions and self.ground.visits.any():
            least = int(PASSER_PERIOD_SHARE * least)
        return range(max(least, SHORTEST_PERIOD), periods.stop)

    @cached_property
    def parts(self) -> Parts:
        if not self.settings.subjects:
            return assume_texture(self.span, self.found.proxy.shape)
        parts = self.found.find_parts(self.span)
        if self.settings.blend != "none":
            return parts
        # A plain cut can neither morph nor hide a thing. It can only keep clear of a passer-by.
        crossing = parts.crossing if parts.find_visits().any() else None
        return replace(parts, solids=(), crossing=crossing)

    @cached_property
    def ground(self) -> Ground:
        return self._describe_ground(self.parts)

    @cached_property
    def solids(self) -> list[Solid]:
        return [self._describe_solid(part, [part], part.zone) for part in self.parts.solids]

    @cached_property
    def whole(self) -> Solid | None:
        """The whole frame as one part, if anything in it may be solid."""
        if not (parts := self.parts.solids):
            return None
        area = np.any([part.area for part in parts], axis=0)
        largest, everywhere = max(parts, key=lambda part: part.area.sum()), np.ones_like(area)
        return self._describe_solid(replace(largest, area=area, zone=everywhere), parts, everywhere)

    @cached_property
    def moving(self) -> np.ndarray:
        """(y, x) from 0 to 1: how much each place counts as moving picture."""
        areas = [part.area * part.certainty for part in self.parts.solids]
        return np.max([self.parts.liveliness + 1e-4, *areas], axis=0).astype(np.float32)

    @cached_property
    def open_texture(self) -> float:
        """The share of the moving picture that is texture, and in no solid's zone."""
        zones = [np.zeros(self.found.proxy.shape, bool), *(part.zone for part in self.parts.solids)]
        return self.weigh_stakes((), ~np.any(zones, axis=0)).texture

    def weigh_stakes(self, parts: Sequence[Part], zone: np.ndarray) -> Stakes:
        """Of these `parts`, and of the texture in a (y, x) `zone`."""
        places = zone.astype(np.float32)
        for part in self.parts.solids:
            places[part.area] *= 1 - part.weight
        texture = places * self.moving
        # A viewer's attention is shared among subjects.
        attention = max(sum(part.weight for part in self.parts.solids), 1)
        weights = [part.weight / attention for part in parts]
        solid = sum(
            part.area * self.parts.liveliness * w for part, w in zip(parts, weights, strict=True)
        )

        def average_steadiness(where: np.ndarray | float) -> float:
            return float((self.parts.steadiness * where).sum() / (np.sum(where) + 1e-6))

        return Stakes(
            sum(weights),
            average_steadiness(solid),
            float(texture.sum() / self.moving.sum()),
            average_steadiness(texture),
            self.ground.cover(places),
        )

    @cached_property
    def _frames(self) -> np.ndarray:
        return read_colours(self.found.proxy, self.span)

    def _describe_ground(self, parts: Parts) -> Ground:
        found, span = self.found, parts.frames
        thumbnails = found.proxy.thumbnails[span.start : span.stop]
        filmed = found.source.chosen_frames or len(found.proxy)
        return Ground(thumbnails, parts, self.rate, filmed, self.settings, self.weights)

    def _describe_solid(self, part: Part, parts: Sequence[Part], zone: np.ndarray) -> Solid:
        reach = int(np.clip(round(MORPH_S * self.rate / 2), *MORPH_REACH_FRAMES))
        stakes = self.weigh_stakes(parts, zone)
        sways = stakes.solid_steadiness < MAX_SWAYING_STEADINESS
        morpher = Morpher(part, self._frames, self.settings.warps, sways)
        return Solid(morpher, min(reach, len(self.span) // 10), stakes, self.ground)
