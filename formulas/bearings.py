"""Rolling bearings by ISO 281 and ISO 76."""

import math

import numpy as np

SLOPE_LIMITS = {
    "deep_groove_ball": 0.001,
    "angular_contact_ball": 0.0005,
    "self_aligning_ball": 0.026,
    "cylindrical_roller": 0.0008,
    "tapered_roller": 0.0005,
    "spherical_roller": 0.026,
}
"""In rad: the low ends of Shigley's ranges. He lists no angular-contact bearing, which is given the least."""

_THRUST = (0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89)
_E = (0.19, 0.22, 0.26, 0.28, 0.30, 0.34, 0.38, 0.42, 0.44)
_Y = (2.30, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1.00)


def deep_groove_factors(relative_thrust: float) -> tuple[float, float, float]:
    """e, X and Y with normal clearance, for f0 Fa / C0. The table runs from 0.172 to 6.89 and is held beyond."""
    return float(np.interp(relative_thrust, _THRUST, _E)), 0.56, float(np.interp(relative_thrust, _THRUST, _Y))


def reliability_factor(reliability: float) -> float:
    """a1 of ISO 281:2007, from 0.9 to 0.9995."""
    return 0.95 * (math.log(reliability) / math.log(0.9)) ** (2 / 3) + 0.05


def life_exponent(bearing_type: str) -> float:
    return 3.0 if bearing_type.endswith("ball") else 10 / 3
