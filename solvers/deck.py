"""One linear problem on one mesh, whole, so that another solver can be given it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..mesh.types import Array
from .modal import Attachments, natural_modes
from .solid import Solid
from .statics import solve_gauged


@dataclass(frozen=True)
class Deck:
    """Static if it has `forces`, and otherwise for the lowest `modes`, rigid ones included."""

    solid: Solid
    moving: NDArray[np.bool_]
    forces: Array | None = None
    attached: Attachments | None = None
    """In a static problem, every spring is infinite."""
    density: float | None = None
    modes: int = 0

    def displacement(self) -> Array:
        assert self.forces is not None
        gauge = (self.attached or Attachments.none(len(self.moving))).gauge
        return solve_gauged(self.solid, self.moving, self.forces, gauge)

    def frequencies(self) -> Array:
        """In Hz, with zero for each rigid mode."""
        solid, attached = self.solid, self.attached or Attachments.none(len(self.moving))
        density, size = self.density or 0.0, float(np.ptp(solid.mesh.points, axis=0).max())
        rigid = solid.rigid_modes() / [1, 1, 1, size, size, size]
        sizes, mixes = np.linalg.eigh(rigid[~self.moving].T @ rigid[~self.moving])
        rigid = rigid @ mixes[:, sizes <= 1e-12 * sizes.max()]
        low, unheld = 1e-3 / size * np.sqrt(solid.material.youngs_modulus / density), attached.unheld(rigid)
        mass, count = density * solid.mass(), self.modes - unheld
        found = natural_modes(solid.stiffness(), mass, self.moving, rigid, count, low, attached, solid.coarse_space())
        return np.concatenate([np.zeros(unheld), found.frequencies])
