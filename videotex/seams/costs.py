"""What a seam between two neighbouring voxels costs (Kwatra et al., equations 1 and 5).

Colours are float32 on a scale of 0 to 255, channels last. NaN means that a patch has no value at
a voxel, and a term that needs such a value is left out.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

Equation = Literal["basic", "gradient"]

# Equation 5 divides by zero on flat areas, so this many grey levels are added to its gradients.
GRADIENT_FLOOR = 4.0
COST_POWER = 2  # Costs usually take this power; at 1 a seam takes the shortest way over anything.


@dataclass(frozen=True)
class Cost:
    """Equation 1 or 5, raised to a power. Above 1, a seam goes further to avoid its worst edges."""

    equation: Equation = "gradient"
    power: float = 1


def distance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Euclidean distance between colours; 0 where either is missing."""
    squares = a - b
    squares *= squares
    total = squares[..., 0].copy()
    for channel in range(1, squares.shape[-1]):
        total += squares[..., channel]
    return np.sqrt(np.fmax(total, 0, out=total), out=total)


def normalise(mismatch: np.ndarray, step_a: np.ndarray, step_b: np.ndarray) -> np.ndarray:
    """Equation 5. A patch's own step across the edge is its gradient at both ends."""
    return mismatch / (2 * (step_a + step_b) + np.float32(GRADIENT_FLOOR))


def edge_cost(
    a: tuple[np.ndarray, np.ndarray], b: tuple[np.ndarray, np.ndarray], cost: Cost
) -> np.ndarray:
    """M(s, t, A, B) for a list of edges; `a` and `b` each hold a patch's colours at s and at t."""
    mismatch = distance(a[0], b[0]) + distance(a[1], b[1])
    if cost.equation == "gradient":
        mismatch = normalise(mismatch, distance(*a), distance(*b))
    return mismatch**cost.power
