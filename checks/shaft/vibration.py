"""A shaft's natural frequencies by formula."""

import numpy as np

from ...formulas import vibration
from ...formulas.beam import Array, Beam, Loading, solve_beam
from ...formulas.sections import RoundSection
from ...model.materials import Material
from ...model.shaft import Shaft
from ..job import Formula
from .loading import holds

_LUMPS = 60

AGAINST = {"rayleigh_frequency": "bending", "dunkerley_frequency": "bending", "torsional_frequency": "torsion"}
"""The kind of mode whose lowest frequency each formula estimates."""


def frequencies(shaft: Shaft, material: Material) -> dict[str, Formula]:
    """The formulas' estimates, and the names of what only FE gives."""
    found = {f"frequency_{number}": Formula("Hz", None, None, None) for number in range(1, shaft.modes + 1)}
    sections = [RoundSection(segment.diameter, segment.bore) for segment in shaft.segments]
    beam, density = Beam(shaft.stations, sections, material.youngs_modulus, material.poisson), material.density or 0.0
    places = [*shaft.stations, *(entry.at for entry in (*shaft.masses, *shaft.supports))]
    nodes = np.unique(np.concatenate([np.linspace(0, shaft.length, _LUMPS + 1), places]).round(4))
    middles, lengths = (nodes[:-1] + nodes[1:]) / 2, np.diff(nodes)
    own = [sections[index] for index in np.searchsorted(shaft.stations[1:-1], middles)]

    def on_nodes(values: list[tuple[float, float]]) -> Array:
        summed = np.zeros(len(nodes))
        for at, value in values:
            summed[np.abs(nodes - at).argmin()] += value
        return summed

    inertias = np.convolve(density * lengths * [2 * section.inertia for section in own], [0.5, 0.5])
    inertias = inertias + on_nodes([(mass.at, mass.polar_inertia) for mass in shaft.masses])
    clamped = on_nodes([(support.at, support.kind == "fixed") for support in shaft.supports])
    twisting = vibration.torsional(1 / (beam.compliances(middles)[:, 3] * lengths), inertias, clamped)
    found["torsional_frequency"] = Formula(
        "Hz", twisting, "discs on torsion springs, the shaft's own inertia included", None
    )
    if not shaft.is_held:
        return found

    carried = np.array([mass.weight for mass in shaft.masses])
    at = np.concatenate([middles, [mass.at for mass in shaft.masses]])
    masses = np.concatenate([density * lengths * [section.area for section in own], carried])
    supports, give = [s.at for s in shaft.supports], [1 / s.stiffness if s.stiffness else 0.0 for s in shaft.supports]
    unit = np.array([[0.0, 1, 0, 0, 0, 0]])
    flexibility = np.array(
        [solve_beam(beam, Loading(np.array([x]), unit), supports, holds(shaft), give).motions(at)[:, 1] for x in at]
    )
    bare, alone = slice(len(middles)), slice(len(middles), None)
    found["bare_shaft_frequency"] = Formula(
        "Hz", vibration.rayleigh(flexibility[bare, bare], masses[bare]), "Rayleigh, with no carried mass", None, True
    )
    doubts = ["The formula leaves out the carried masses' tilting, which lowers the frequency."]
    doubts *= any(mass.tilting_inertia for mass in shaft.masses)
    for name, estimate in (("rayleigh", vibration.rayleigh), ("dunkerley", vibration.dunkerley)):
        how = f"{name.title()}, first bending mode; no rotary inertia"
        found[f"{name}_frequency"] = Formula("Hz", estimate(flexibility, masses), how, None).doubted(*doubts)
        if np.diag(flexibility)[alone] @ carried > 1e-9 * np.diag(flexibility) @ masses:
            value = estimate(flexibility[alone, alone], carried)
            found[f"{name}_massless_shaft"] = Formula(
                "Hz", value, f"{name.title()}, with the carried masses alone", None, True
            )
    return found
