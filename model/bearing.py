"""The `bearing` part: a radial rolling bearing."""

from typing import Annotated, Literal

from .expectations import Part
from .schema import NOT_NEGATIVE, POSITIVE, Angle, Duration, Force, Number, Size, Speed, within

Rating = Annotated[Force, POSITIVE]
Load = Annotated[Force, NOT_NEGATIVE]
Factor = Annotated[Number, within(0, 30, "between 0 and 30")]


class Bearing(Part):
    """A rolling bearing, with its catalogue's figures."""

    kind: Literal["bearing"]
    type: Literal[
        "deep_groove_ball",
        "angular_contact_ball",
        "self_aligning_ball",
        "cylindrical_roller",
        "tapered_roller",
        "spherical_roller",
    ]
    support: str | None = None
    """A shaft's support, as "shaft.left". It gives the loads, the speed, the slope and the seat's diameter."""
    radial_load: Load | None = None
    axial_load: Load | None = None
    speed: Speed | None = None
    slope: Annotated[Angle, NOT_NEGATIVE] | None = None
    """Of the shaft in the bearing."""
    seat_diameter: Size | None = None
    bore: Size | None = None
    """It must equal the seat's diameter, or the bearing fails."""
    outer_diameter: Size | None = None
    """A housing takes its bore from it."""
    dynamic_rating: Rating | None = None
    """C. Left out, only the rating needed is given."""
    rating_basis: Annotated[Number, within(1e5, 1e10, "between 1e5 and 1e10")] = 1e6
    """The revolutions that C stands for: a million in ISO 281, and 90 million in some catalogues."""
    static_rating: Rating | None = None
    """C0."""
    f0: Annotated[Number, within(5, 25, "between 5 and 25")] = 12.3
    """A deep-groove bearing's calculation factor. The default gives the textbooks' table in Fa/C0."""
    e: Factor | None = None
    """From the catalogue, for any but a deep-groove bearing: the share of thrust beyond which X and Y hold."""
    x: Factor | None = None
    y: Factor | None = None
    y1: Factor = 0.0
    """Y up to e, in a double-row bearing."""
    x0: Factor | None = None
    y0: Factor | None = None
    application_factor: Annotated[Number, within(1, 10, "between 1 and 10")] = 1.0
    """On both loads, for shock."""
    reliability: Annotated[Number, within(0.9, 0.9995, "between 0.9 and 0.9995")] = 0.9
    reliability_factor: Annotated[Number, within(0.01, 1, "between 0.01 and 1")] | None = None
    """Replaces ISO 281's a1."""
    life: Duration | None = None
    """The life wanted, for the rating needed."""
    slope_limit: Annotated[Angle, POSITIVE] | None = None
    """Left out, the low end of Shigley's range for the type."""

    @property
    def reads(self) -> tuple[str, ...]:
        return (self.support.rpartition(".")[0],) if self.support else ()
