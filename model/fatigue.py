"""The `fatigue` table of a part."""

from typing import Annotated, Literal

from .schema import POSITIVE, Number, Table, Temperature, within

Surface = Literal["polished", "ground", "machined", "cold_drawn", "hot_rolled", "forged"]
Fraction = Annotated[Number, POSITIVE, within(0, 1.2, "at most 1.2")]


class Fatigue(Table):
    """The material's fatigue model, which the formula and FE share."""

    convention: Literal["shigley", "norton"] = "shigley"
    """Whose endurance factors, notch sensitivity and S-N line to use."""
    criterion: Literal["goodman", "gerber", "soderberg", "asme_elliptic"] = "goodman"
    surface: Surface = "machined"
    reliability: Annotated[Number, within(0.5, 0.999999, "between 0.5 and 0.999999")] = 0.5
    temperature: Annotated[Temperature, within(-50, 550, "between -50 and 550 degC")] = 20.0
    cycles: Annotated[Number, within(1e3, 1e30, "at least 1000, where the S-N line starts")] | None = None
    """The life for which the fatigue factor is wanted. Left out, the life is infinite."""
    design_factor: Annotated[Number, POSITIVE] | None = None
    """The factor for which each feature's `least_diameter` is worked out."""
    size_factor: Fraction | None = None
    """Replaces the convention's size factor."""
    miscellaneous_factor: Fraction = 1.0
    """A further factor on the endurance limit, as for corrosion or plating."""

    @property
    def needs_yield(self) -> bool:
        return self.criterion in ("soderberg", "asme_elliptic")

    @property
    def summary(self) -> str:
        return (
            f"Fatigue: {self.convention.title()}'s convention, {self.surface.replace('_', ' ')} surface, "
            f"reliability {self.reliability:g}, {self.temperature:g} °C."
        )
