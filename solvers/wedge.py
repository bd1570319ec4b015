"""Whether stress is finite along an edge, by Williams's analysis of a wedge (1952).

Near the edge, displacement goes as r^λ f(θ), so stress has no finite value if some λ has a real part between 0 and 1.
The λ are found for any angle and any held components, with f a polynomial in θ.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg

from .elasticity import Elastic

Held = tuple[tuple[float, ...], ...]
"""The directions in which a face cannot move: along the first face, across it into the material, and along the edge."""

_DEGREE = 14
_WEAKEST = 0.985
"""A kink of 1.4°. Milder ones are a tangent joint's rounding, and raise the stress by under 5 % at any real radius."""


@lru_cache(maxsize=4096)
def is_singular(angle: float, first: Held, second: Held, poisson: float) -> bool:
    """For the angle that the material fills, in rad, between two faces."""
    return least_exponent(angle, first, second, poisson) < _WEAKEST


def least_exponent(angle: float, first: Held, second: Held, poisson: float) -> float:
    places, weights = legendre.leggauss(_DEGREE + 10)
    theta, polynomials = angle * (places + 1) / 2, np.eye(_DEGREE + 1)
    values, slopes = legendre.legval(places, polynomials), legendre.legval(places, legendre.legder(polynomials))

    def strain(x: np.ndarray, y: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        zero = 0 * x
        rows = [[x, zero, zero], [zero, y, zero], [zero] * 3, [y, x, zero], [zero, zero, y], [zero, zero, x]]
        return np.einsum("scq,nq->qscn", np.array(rows), shapes).reshape(len(x), 6, -1)

    radial = strain(np.cos(theta), np.sin(theta), values)
    hoop = strain(-np.sin(theta), np.cos(theta), 2 / angle * slopes)
    ends = legendre.legval(np.array([-1.0, 1.0]), polynomials).T
    held = [np.kron(way, end) for ways, end in zip((first, second), ends, strict=True) for way in ways]
    free = linalg.null_space(np.array(held)) if held else np.eye(3 * len(polynomials))

    def energy(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        stress = Elastic(1.0, poisson).matrix @ right * weights[:, None, None]
        return free.T @ left.reshape(-1, len(free)).T @ stress.reshape(-1, len(free)) @ free

    square, mixed, plain = energy(radial, radial), energy(radial, hoop), energy(hoop, hoop)
    lower = np.linalg.solve(square, np.hstack([plain, mixed.T - mixed]))
    exponents = np.linalg.eigvals(np.vstack([np.eye(len(square), 2 * len(square), len(square)), lower])).real
    return float(exponents[exponents > 1e-3].min())
