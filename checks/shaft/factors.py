"""Chooses each feature's Kt and Kf for the formulas: the user's own, or a published source's."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...formulas.concentration import Kt, LoadKind, groove_kt, keyseat_kt, shoulder_kt
from ...formulas.notch import fatigue_concentration
from ...model.schema import TOUCHING
from ...model.shaft import Groove, Keyseat, Notch, Shaft
from ...model.shaft_profile import extent, step_of
from ..job import Formula
from ..strength import Strength

LOADS: tuple[LoadKind, ...] = ("tension", "bending", "torsion")

SHARP = "No formula covers a sharp corner."


def stress_concentrations(shaft: Shaft, feature: Notch) -> dict[str, Formula]:
    """kt_tension, kt_bending and kt_torsion; for a keyseat also kt_torsion_mid."""
    found = {}
    for load in LOADS:
        given = getattr(feature, f"kt_{load}")
        found[f"kt_{load}"] = Formula("", given, "given in the case") if given else _published(shaft, feature, load)
    if isinstance(feature, Keyseat):
        found["kt_torsion_mid"] = _published(shaft, feature.model_copy(update={"kt_source": "peterson"}), "torsion")
    return found


def fatigue_concentrations(
    shaft: Shaft, feature: Notch, kts: dict[str, Formula], strength: Strength
) -> dict[str, Formula]:
    """kf_tension, kf_bending and kf_torsion."""
    found = {}
    for load in LOADS:
        kt, given = kts[f"kt_{load}"].value, None if load == "tension" else getattr(feature, f"kf_{load}")
        # Below a source's range its Kt lags while q goes on falling, and a sharper notch would seem the safer.
        source = None if getattr(feature, f"kt_{load}") else _source(shaft, feature, load)
        radius = max(feature.radius, source.least_radius if source else 0) or math.inf
        q = float(strength.sensitivity(feature, radius, torsion=load == "torsion"))
        if given:
            formula = Formula("", given, "given in the case")
        elif kt is None:
            formula = Formula("", None, None)
        else:
            formula = Formula("", fatigue_concentration(kt, q), f"1 + q (Kt − 1), with q = {q:.3f}").showing(
                "K_f = 1 + q * (K_t - 1)", q=q, K_t=kt
            )
        found[f"kf_{load}"] = replace(formula, intermediate=True)
    return found


def _source(shaft: Shaft, feature: Notch, load: LoadKind) -> Kt | None:
    diameter = shaft.net_section(feature)[0]
    if not feature.radius:
        return None
    if isinstance(feature, Keyseat):
        return None if load == "tension" else keyseat_kt(load, diameter, feature.radius, feature.kt_source)
    if isinstance(feature, Groove):
        return groove_kt(load, diameter, diameter + 2 * feature.depth, feature.radius, feature.kt_source)
    return shoulder_kt(load, diameter, diameter + 2 * abs(step_of(shaft, feature)), feature.radius, feature.kt_source)


def _published(shaft: Shaft, feature: Notch, load: LoadKind) -> Formula:
    if (kt := _source(shaft, feature, load)) is None:
        note = "No source gives it; the formulas use kt_bending in its place." if feature.radius else SHARP
        return Formula("", None, None, notes=(note,))
    reasons = [*kt.outside, *_unlike_the_charts(shaft, feature)]
    warnings = (f"The Kt formula is used outside its range: {'; '.join(reasons)}.",) if reasons else ()
    formula = Formula("", kt.value, kt.method, warnings=warnings)
    return formula.showing(kt.equation, **kt.numbers) if kt.equation and kt.value > 1 else formula


def _unlike_the_charts(shaft: Shaft, feature: Notch) -> Iterator[str]:
    diameter, bore = shaft.net_section(feature)
    if bore:
        yield "the shaft is hollow, not solid"
    if isinstance(feature, Groove):
        if feature.width > 2 * feature.radius + TOUCHING:
            yield "the groove is flat-bottomed, not a U"
        if any(shaft.sides_of(x) for x in extent(shaft, feature)):
            yield "the groove runs up to a shoulder"
    if isinstance(feature, Keyseat) and not (
        0.2 <= feature.width / diameter <= 0.35 and 0.1 <= feature.depth / diameter <= 0.2
    ):
        yield "the keyseat is far from d/4 wide and d/8 deep"
