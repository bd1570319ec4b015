"""Open V-belt drives (Budynas and Nisbett, Shigley's Mechanical Engineering Design). Diameters are pitch diameters."""

import math

# By section: the inches that turn an inside length into a pitch length, and the standard inside lengths.
_LENGTHS = {
    "A": (1.3, "26 31 33 35 38 42 46 48 51 53 55 57 60 62 64 66 68 71 75 78 80 85 90 96 105 112 120 128"),
    "B": (
        1.8,
        "35 38 42 46 48 51 53 55 57 60 62 64 65 66 68 71 75 78 79 81 83 85 90 93 97 100 103 105 112 120 128 131 136 "
        "144 158 173 180 195 210 240 270 300",
    ),
    "C": (2.9, "51 60 68 75 81 85 90 96 105 112 120 128 136 144 158 162 173 180 195 210 240 270 300 330 360 390 420"),
    "D": (3.3, "120 128 144 158 162 173 180 195 210 240 270 300 330 360 390 420 480 540 600 660"),
    "E": (4.5, "180 195 210 240 270 300 330 360 390 420 480 540 600 660"),
}


def standard_lengths(section: str) -> dict[str, float]:
    """Pitch lengths in mm, by the belt's name."""
    extra, inside = _LENGTHS[section]
    return {f"{section}{inches}": (int(inches) + extra) * 25.4 for inches in inside.split()}


def length(centres: float, first: float, second: float) -> float:
    return 2 * centres + math.pi / 2 * (first + second) + (first - second) ** 2 / (4 * centres)
