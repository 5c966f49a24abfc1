"""What the solver is asked for, and what it answers. Frames count from the start of its graph."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from videotex.matching.transitions import Transition
from videotex.synthesis.joins.morphing import Match
from videotex.synthesis.schedules.cost import Cost
from videotex.synthesis.schedules.poses import Poses


class Kind(Enum):
    """How a part gets from the end of a run of frames to the start of the next."""

    OWN = "own"  # the clip already loops
    SLOW = "slow join"
    MORPH = "morph"
    TURN = "turn"  # it plays to and fro


@dataclass(frozen=True)
class Request:
    """Constraints on the path through the graph of jumps."""

    length: int | None = None  # None leaves the length of a loop to the solver
    loops: bool = True
    walks: bool = False  # it takes many jumps, in a random order; otherwise one
    kinds: frozenset[Kind] = frozenset(Kind)  # those open to the whole frame
    evenly: bool = False  # a walk's jumps are all alike
    seed: int = 0
    min_speed: float = 1  # what plays to and fro is slowed this far, before it turns more often


@dataclass(frozen=True, eq=False)
class Jump:
    transition: Transition
    match: Match | None = None  # the two poses of a morph


@dataclass(frozen=True, eq=False)
class Schedule:
    """The path of one part."""

    kind: Kind
    cost: Cost
    jumps: tuple[Jump, ...] = ()  # in the order that they are taken
    poses: Poses | None = None  # of a solid part
    region: np.ndarray | None = None  # (y, x) on the thumbnails, of a part that is texture
    in_step: bool = False  # it jumps within the ground's own window


@dataclass(frozen=True, eq=False)
class Candidate:
    """A way to make the whole result."""

    length: int
    ground: Schedule  # of the whole frame, but for the parts that follow
    parts: tuple[Schedule, ...] = ()
    extra: Cost = Cost()  # what no one schedule owes

    @property
    def cost(self) -> Cost:
        return sum((part.cost for part in self.parts), self.ground.cost + self.extra)
