"""The keys that shafts, housings and solids share: which analyses to run, and of what material."""

from typing import Annotated, Literal

from pydantic import Field

from .expectations import Part
from .fatigue import Fatigue
from .schema import ModeCount


class Analysed(Part):
    """A part of one material that has stresses, fatigue and modes."""

    material: str
    """One of the case's `materials`, or a name from the built-in library."""
    analyses: Annotated[tuple[Literal["static", "fatigue", "modal"], ...], Field(min_length=1)] | None = None
    """Left out: static, and fatigue too if there is a `fatigue` table."""
    fatigue: Fatigue | None = None
    modes: ModeCount = 6
    """How many natural frequencies to find."""

    @property
    def checks_fatigue(self) -> bool:
        return self.fatigue is not None and (self.analyses is None or "fatigue" in self.analyses)

    @property
    def checks_stress(self) -> bool:
        return self.analyses is None or set(self.analyses) != {"modal"}

    @property
    def checks_modes(self) -> bool:
        return "modal" in (self.analyses or ())
