"""Whether the peak on a body's clear faces is the whole body's, or a singular place or the inside tops it."""

import math

import numpy as np

from ...mesh.types import Array
from ...model.wording import figure
from ..job import Job, Measured, safety_factor
from ..refine import singular
from .singular import CORNER, NAMES
from .stress import MINOR, Stressed

_CORNER_GOVERNS, _RESTRAINT_GOVERNS = 0.1, 0.95
"""The stress on a singular place's rim over the peak clear of all, from which on the peak itself counts as singular.

At a sharp corner any real radius would multiply the stress several times. A restraint's edge is only the model's.
"""

_UNRESOLVED = 0.75
"""The share of a notch's peak that a mesh which only follows its shape may show."""

_INSIDE_GOVERNS = 1.05
_MOST_LISTED = 5


def judged(model: Stressed, name: str, found: Measured) -> tuple[Measured, Measured]:
    """A field's peak clear of the singular places, and that of the whole body, from what the study found."""
    clear = _within(model, name, found) or found
    return clear, _governing(model, name) or _hidden(model, name) or clear


def _governing(model: Stressed, name: str) -> Measured | None:
    """A singular value, if a singular place and not the real stress elsewhere sets a field's peak."""
    rim = np.flatnonzero(model.skin.on_rim)
    if not len(rim):
        return None
    nearest = model.places.nearest(model.skin.points[rim])[1]
    is_corner = model.places.kinds[nearest] == CORNER
    own, mises = (model.peaks[key][rim] / max(model.peaks[key].max(), 1e-300) for key in (name, "von_mises"))
    urgency = np.where(is_corner, np.maximum(own, mises) / _CORNER_GOVERNS, own / _RESTRAINT_GOVERNS)
    if urgency.max() < 1:
        return None
    place = int(nearest[urgency.argmax()])
    where = f"the {_place(model, place)}"
    if model.places.kinds[place] == CORNER:
        reason = f"Load passes {where}, where stress has no finite value. Model the radius that it will have."
    else:
        reason = (
            f"The stress is highest towards {where}, where it has no finite value. "
            "The real stress there depends on what holds or loads the part: model more of that, with its fillets."
        )
    return singular(f"{reason} The _clear quantities give the rest of the part.", _point(model, place))


def _hidden(model: Stressed, name: str) -> Measured | None:
    """A singular value, if a margin hides more stress than its singular place accounts for."""
    nodes, mesh = model.skin.hidden, model.mesh
    if not len(nodes) or model.peaks[name].max() < _least(model, name):
        return None
    nearest = model.places.nearest(mesh.points[nodes])[1]
    is_corner = model.places.kinds[nearest] == CORNER
    # What the stress would be on the rim, if it fell off as it does from a crack, or from a clamp's edge.
    on_rim = model.nodal[name][nodes] * model.skin.depths ** np.where(is_corner, 0.5, 0.3)
    in_notch = model.nodal[name][nodes] * model.skin.in_notch / _UNRESOLVED
    urgency = np.maximum(on_rim / np.where(is_corner, _CORNER_GOVERNS, 1), in_notch)
    urgency /= max(model.peaks[name].max(), 1e-300)
    if urgency.max() < 1:
        return None
    node, place = nodes[urgency.argmax()], int(nearest[urgency.argmax()])
    reason = (
        f"The margin round the {_place(model, place)} hides a von Mises stress of about "
        f"{figure(float(model.nodal['von_mises'][node]), 2)} MPa at {_spelt(_rounded(model, mesh.points[node]))} mm, "
        "which the _clear quantities leave out. Set a smaller singular_margin to have it judged."
    )
    return singular(reason, _point(model, place))


def _within(model: Stressed, name: str, surface: Measured) -> Measured | None:
    """The highest value under the surface or on a held face, if that clearly tops the peak of the other faces."""
    points, setup = model.mesh.points, model.setup
    values = np.where(model.places.nearest(points)[0] > 2 * setup.margin, model.nodal[name], 0)
    values[model.mesh.facets[~setup.held[setup.faces_of(model.mesh)].any(axis=1)]] = 0
    highest, least = float(values.max()), _INSIDE_GOVERNS * float(model.peaks[name].max())
    if highest <= max(least, _least(model, name), surface.floor):
        return None
    value, place = (
        safety_factor(highest) if name == "fatigue_factor" else highest,
        _rounded(model, points[values.argmax()]),
    )
    warning = (
        f"The stress is highest under the surface or on a held face, at {_spelt(place)} mm, where the mesh is not "
        "refined for it. Its bar is a guess: put a probe there."
    )
    error = abs(value - (surface.value or 0))
    return Measured(value, error, "not_converged", sound=False, location=place, warnings=(warning,))


def _least(model: Stressed, name: str) -> float:
    """In a body that is only squeezed, the greatest principal stress is a remainder of no account."""
    return MINOR * float(model.peaks["von_mises"].max()) * (name == "principal")


def _point(model: Stressed, index: int) -> tuple[float, ...]:
    return _rounded(model, model.places.points[index])


def _rounded(model: Stressed, point: Array) -> tuple[float, ...]:
    return tuple((point.round(3 - math.floor(math.log10(model.setup.survey.size))) + 0.0).tolist())


def _spelt(point: tuple[float, ...]) -> str:
    return f"({', '.join(f'{x:g}' for x in point)})"


def _place(model: Stressed, index: int) -> str:
    return f"{NAMES[model.places.kinds[index]]} at {_spelt(_point(model, index))} mm"


def list_places(model: Stressed, job: Job) -> None:
    rim = np.flatnonzero(model.skin.on_rim)
    if not len(rim):
        return
    rim = rim[np.argsort(-model.peaks["von_mises"][rim])]
    nearest = model.places.nearest(model.skin.points[rim])[1]
    first = np.sort(np.unique(model.places.chains[nearest], return_index=True)[1])
    listed = [
        f"the {_place(model, int(nearest[i]))}, about {figure(float(model.peaks['von_mises'][rim[i]]), 2)} MPa"
        for i in first
    ]
    more = f"; and {len(listed) - _MOST_LISTED} more" * (len(listed) > _MOST_LISTED)
    job.warnings.append(
        f"Stress has no finite value at these places, and is not judged within {model.setup.margin:.3g} mm of them. "
        f"With the von Mises stress at that distance: {'; '.join(listed[:_MOST_LISTED])}{more}."
    )
