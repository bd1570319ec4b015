"""Parallel keys."""

# ISO/R 773 and DIN 6885-1: up to this shaft diameter, this width and height.
_SIZES = (
    (8, 2, 2), (10, 3, 3), (12, 4, 4), (17, 5, 5), (22, 6, 6), (30, 8, 7), (38, 10, 8), (44, 12, 8), (50, 14, 9),
    (58, 16, 10), (65, 18, 11), (75, 20, 12), (85, 22, 14), (95, 25, 14), (110, 28, 16), (130, 32, 18), (150, 36, 20),
    (170, 40, 22), (200, 45, 25), (230, 50, 28), (260, 56, 32), (290, 63, 32), (330, 70, 36), (380, 80, 40),
    (440, 90, 45), (500, 100, 50),
)  # fmt: skip


def standard_size(diameter: float) -> tuple[float, float] | None:
    """The width and height for a shaft of 6 to 500 mm."""
    return next(((width, height) for most, width, height in _SIZES if 6 <= diameter <= most), None)


def standard_height(width: float) -> float | None:
    """Of the standard key that is this wide."""
    return next((height for _, own, height in _SIZES if abs(own - width) < 1e-6), None)
