"""Choose the cheapest way to play a graph of jumps.

The plain candidates always run: the whole frame in a slow join, to and fro, and in a short morph.
More parts win only by costing less. Work that cannot beat the best so far is skipped.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from videotex.matching.transitions import Transition
from videotex.synthesis.bounce import measure_longest_bounce
from videotex.synthesis.joins.morphing import Match
from videotex.synthesis.schedules.cost import Cost
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Candidate, Jump, Kind, Request, Schedule
from videotex.synthesis.schedules.regions import divide_into_regions
from videotex.synthesis.schedules.solids import Key, Solid, list_retimable, price_cycle, price_turns
from videotex.synthesis.schedules.walks import walk_evenly, walk_morphs, walk_slow_joins

MIN_CYCLE_S = 2.0  # of a morph, unless the source or the request is shorter
BOUNCED_SHARE = 0.75  # of the footage; the rest leaves a choice of calm moments to turn at
MATCHES_PER_ROUND = 6
REVISED_JUMPS, REVISED_MATCHES = 1, 2  # each solid is searched again, at the ground's best jumps


def choose_candidate(graph: JumpGraph, request: Request) -> Candidate:
    return rank_candidates(graph, request)[0]


def rank_candidates(graph: JumpGraph, request: Request) -> list[Candidate]:
    """Cheapest first."""
    own = graph.found.own_loop if Kind.OWN in request.kinds else None
    if own is not None and (request.walks or request.length in (None, own.period)):
        length = request.length or own.period
        return [Candidate(length, Schedule(Kind.OWN, Cost()))]  # Nothing can cost less.
    search = _Search(graph, request)
    proposers = [
        (Kind.SLOW, search.propose_slow_joins),
        (Kind.TURN, search.propose_turns),
        (Kind.MORPH, search.propose_morphs),
        (Kind.SLOW, search.propose_solid_parts),
        (Kind.SLOW, search.propose_regions),
    ]
    for kind, propose in proposers:
        for candidate in propose() if kind in request.kinds else ():
            search.add(candidate)
    return [candidate for _, candidate in sorted(search.priced, key=lambda pair: pair[0])]


class _Search:
    def __init__(self, graph: JumpGraph, request: Request) -> None:
        self.graph, self.request = graph, request
        self.priced: list[tuple[float, Candidate]] = []
        self.ceiling = math.inf
        self._rng = np.random.default_rng(request.seed)
        self._paths: list[Sequence[Transition]] = []  # of the ground, best first

    @property
    def _periods(self) -> range:
        return self.graph.list_periods(self.request.length)

    def add(self, candidate: Candidate) -> None:
        self.priced.append((candidate.cost.total, candidate))
        self.ceiling = min(self.ceiling, candidate.cost.total)

    def propose_slow_joins(self) -> Iterator[Candidate]:
        graph, request = self.graph, self.request
        if not request.walks:
            self._paths = [[jump] for jump in graph.ground.shortlist(self._periods)]
        elif request.evenly:
            self._paths = [walk_evenly(graph.ground, request)]
        else:
            self._paths = [walk_slow_joins(graph.ground, request, self._rng)]
        self._paths.sort(key=lambda path: self._schedule_ground(path, graph.solids).cost)
        for path in self._paths:
            riding = sum((_price_riding(solid, path) for solid in graph.solids), Cost())
            length = request.length or path[0].period
            yield Candidate(length, self._schedule_ground(path, ()), extra=riding)

    def propose_turns(self) -> Iterator[Candidate]:
        graph, request = self.graph, self.request
        count, everywhere = len(graph.span), np.ones(graph.found.proxy.shape, bool)
        length = min(2 * int(BOUNCED_SHARE * count), self._periods[-1] // 2 * 2)
        length = request.length or min(length, measure_longest_bounce(count, graph.rate))
        unheeded = graph.whole.stakes.solid if graph.whole else 0  # beside a subject
        traffic = (graph.ground.traffic is not None) * (1 - unheeded)
        crossing = Cost(backward=graph.weights.backward_flow * traffic)
        if graph.whole is not None:
            yield Candidate(length, graph.whole.schedule_turns(length), extra=crossing)
        elif not request.walks and length <= measure_longest_bounce(count, graph.rate):
            cost = price_turns(graph.weigh_stakes((), everywhere), graph.ground, length // 2)
            yield Candidate(length, Schedule(Kind.TURN, cost), extra=crossing)

    def propose_morphs(self) -> Iterator[Candidate]:
        if (whole := self.graph.whole) is None:
            return
        for matches in self._search_morphs(whole):
            for length in {self.request.length or match.period for match in matches}:
                for schedule in () if self.request.walks else whole.schedule_cycles(length):
                    crossing = self.graph.ground.price_crossing(schedule.jumps[0].transition)
                    yield Candidate(length, schedule, extra=crossing)
        if self.request.walks and (walk := walk_morphs(whole, self.request, self._rng)):
            crossing = max(self.graph.ground.price_crossing(jump.transition) for jump in walk.jumps)
            yield Candidate(self.request.length or 0, walk, extra=crossing)

    def propose_solid_parts(self) -> Iterator[Candidate]:
        """The ground's jumps are its own best, and those at which a solid comes round."""
        solids, paths = self.graph.solids, list(self._paths)
        if not solids or (solids[0].part.zone.all() and Kind.MORPH in self.request.kinds):
            return
        least = self._schedule_ground(paths[0], solids).cost.total
        least += min(solid.price_inset().total for solid in solids)
        for solid in solids:
            for matches in self._search_morphs(solid, least):
                for match in matches:
                    if not self.request.walks and self.request.length in (None, match.period):
                        paths.append([solid.fit_window(match, paths[0][0].window)])
                        yield self._combine(paths[-1])
        if least >= self.ceiling:
            return
        paths.sort(key=lambda path: self._combine(path).cost)
        for path in [self._paths[0], *paths[:REVISED_JUMPS]]:
            for solid in () if self.request.walks else solids:
                period, starts = path[0].period, solid.list_starts(path[0])
                keys = solid.shortlist(range(period, period + 1), starts) if starts else []
                keys += solid.shortlist(list_retimable(period)) if len(solids) > 1 else []
                solid.measure_matches(self._sift(solid, keys, least)[:REVISED_MATCHES])
            yield self._combine(path)
        # If the ground comes round twice, what plays to and fro need turn only half as often.
        if self.request.length is None and 2 * self._paths[0][0].period in self._periods:
            yield self._combine(self._paths[0], cycles=2)

    def propose_regions(self) -> Iterator[Candidate]:
        graph, ground = self.graph, self.graph.ground
        passing = ground.visits.any()
        if self.request.walks or not graph.settings.regions or graph.found.proxy.focus is not None:
            return
        if graph.solids or (ground.traffic is not None and not passing):
            return  # A border would cut through them.
        (main,) = min(self._paths, key=lambda path: self._schedule_ground(path, (), False).cost)
        if passing and self.request.length is None and main.window < main.period:
            main = replace(main, period=main.period // 2 * 2)  # so a region can come round twice
        repeats = Cost(repeats=float(ground.price_repeat(main.period)))
        if len(regions := divide_into_regions(ground, main)) > 1:
            yield Candidate(main.period, regions[0], tuple(regions[1:]), repeats)

    def _search_morphs(self, solid: Solid, least: float = 0) -> Iterator[list[Match]]:
        """A few at a time, likeliest first. The rest of the frame costs at `least` so much."""
        graph, longest = self.graph, self.graph.found.footage.periods[-1]
        if least + solid.swim + price_cycle(solid.stakes, graph.ground, longest) >= self.ceiling:
            return
        keys = [key for band in self._list_bands(solid) for key in solid.shortlist(band)]
        for _ in range(graph.settings.effort.transitions // 3):
            keys = self._sift(solid, keys, least)
            yield solid.measure_matches(keys[:MATCHES_PER_ROUND])
            keys = keys[MATCHES_PER_ROUND:]

    def _list_bands(self, solid: Solid) -> list[range]:
        """Of the periods that its morphs may have. Those of a given loop must fit its length."""
        request, periods = self.request, self.graph.found.footage.periods
        shortest = min(math.ceil(MIN_CYCLE_S * self.graph.rate), periods.start)
        bands = list(solid.split_periods(range(shortest, periods.stop)))
        if request.length is None or not request.loops:
            return bands
        cycles = math.ceil(request.length / (BOUNCED_SHARE * len(self.graph.span)))
        fitting = [
            list_retimable(request.length / n) for n in range(max(cycles - 1, 1), cycles + 2)
        ]
        return [*(bands if request.walks else [self._periods]), *fitting]

    def _sift(self, solid: Solid, keys: Sequence[Key], least: float) -> list[Key]:
        """Those that might still win, likeliest first."""
        hopeful = (key for key in keys if least + solid.bound_morph(key).total < self.ceiling)
        return sorted(dict.fromkeys(hopeful), key=solid.guess_morph)

    def _combine(self, path: Sequence[Transition], cycles: int = 1) -> Candidate:
        """Each solid takes its cheapest schedule beside this `path` of the ground, or rides it."""
        request, ground = self.request, self.graph.ground
        length, melt = request.length or cycles * path[0].period, ground.price_places(path[0])
        parts, spared, extra = [], [], Cost(repeats=ground.weights.extra_cycle * (cycles - 1))
        for solid in self.graph.solids:
            options = [solid.schedule_turns(length)]
            if request.walks:
                options += filter(None, [walk_morphs(solid, request, self._rng)])
            else:
                options += solid.schedule_cycles(length)
            options = [replace(one, cost=one.cost + solid.price_own_time()) for one in options]
            options += () if request.walks or cycles > 1 else solid.schedule_in_step(path[0])
            best, rides = min(options, key=lambda one: one.cost), _price_riding(solid, path)
            if best.cost < rides + Cost(melt=(melt * ground.cover(solid.part.zone)).mean()):
                parts.append(best)
                spared.append(solid)
            else:
                extra += rides
        return Candidate(length, self._schedule_ground(path, spared), tuple(parts), extra)

    def _schedule_ground(
        self, path: Sequence[Transition], spared: Sequence[Solid], crossed: bool = True
    ) -> Schedule:
        """A path is as bad as its worst jump."""
        ground, counts = self.graph.ground, np.ones(self.graph.ground.shape, np.float32)
        for solid in spared:
            counts *= 1 - ground.cover(solid.part.zone)
        jumps = {jump: Jump(jump) for jump in path}
        cost = max(
            Cost(melt=float((ground.price_places(jump) * counts).mean()))
            + (ground.price_crossing(jump) + ground.price_pace(jump) if crossed else Cost())
            for jump in jumps
        )
        period = round(float(np.mean([jump.period for jump in jumps])))
        cost += Cost(repeats=float(self.graph.open_texture * ground.price_repeat(period)))
        return Schedule(Kind.SLOW, cost, tuple(jumps[jump] for jump in path))


def _price_riding(solid: Solid, path: Sequence[Transition]) -> Cost:
    return max(map(solid.price_riding, set(path)))
