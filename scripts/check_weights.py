"""Show what the weights of the solver's cost decide, on any clips.

    .venv/bin/python scripts/check_weights.py CLIP... [--vary]

For each clip it lists the cheapest candidate of each kind, with the terms of its cost. With --vary
it also halves and doubles each weight, and counts the clips whose winner then changes its kind, or
its length by over a quarter. A weight that never changes one can go, and one that changes many
needs a look at the frames.
"""

import argparse
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

from videotex import VideotexError
from videotex.jobs.inputs.opening import open_source
from videotex.progress import silent
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Candidate, Request
from videotex.synthesis.schedules.solver import choose_candidate, rank_candidates
from videotex.synthesis.schedules.view import choose_view
from videotex.synthesis.settings import Settings

SAME_LENGTH_RATIO = 1.25


def name_kinds(candidate: Candidate) -> str:
    return " + ".join(schedule.kind.value for schedule in (candidate.ground, *candidate.parts))


def print_ranking(graph: JumpGraph) -> None:
    cheapest: dict[str, Candidate] = {}
    for candidate in rank_candidates(graph, Request()):
        cheapest.setdefault(name_kinds(candidate), candidate)
    for kinds, candidate in cheapest.items():
        terms = ", ".join(f"{name} {x:.0f}" for name, x in vars(candidate.cost).items() if x >= 0.5)
        seconds = float(candidate.length / graph.rate)
        print(f"  {candidate.cost.total:4.0f}  {seconds:4.1f} s  {kinds}: {terms}")


def find_deciding_weights(graph: JumpGraph) -> set[str]:
    usual, deciding = choose_candidate(graph, Request()), set()
    for name, value in vars(graph.weights).items():
        for factor in (0.5, 2):
            varied = replace(graph, weights=replace(graph.weights, **{name: factor * value}))
            other = choose_candidate(varied, Request())
            longer = abs(math.log(other.length / usual.length)) > math.log(SAME_LENGTH_RATIO)
            if longer or name_kinds(other) != name_kinds(usual):
                deciding.add(name)
    return deciding


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("clips", nargs="+", type=Path)
    parser.add_argument("--vary", action="store_true")
    arguments, changes = parser.parse_args(), Counter[str]()
    for path in arguments.clips:
        print(path.name)
        try:
            graph = choose_view(open_source(path), Settings(), None, silent)
            print_ranking(graph)
            changes.update(find_deciding_weights(graph) if arguments.vary else ())
        except VideotexError as error:
            print(f"  {error}")
    for name, count in changes.most_common():
        print(f"{name} decides {count} of {len(arguments.clips)}")


if __name__ == "__main__":
    main()
