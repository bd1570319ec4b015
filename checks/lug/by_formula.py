"""A lug by its net section and a chart's Kt."""

import math
from statistics import NormalDist

from ...formulas import lugs
from ...model.lug import Lug
from ...model.materials import Material
from ..job import Formula, factor_formula
from ..strength import Strength
from ..worksheet import Worksheet, explained

_HEYWOOD = "kf: K_f = K_t / (1 + 2 * (K_t - 1) / K_t * 174 / (S_u * sqrt(d / 2)))"
_PEAKS = ("kt", "peak_stress", "yield_factor", "fatigue_factor", "reliability_index", "reliability")


def quantities(part: Lug, material: Material) -> dict[str, Formula]:
    sheet = Worksheet(F=part.force, z=part.count, w=part.width, d=part.hole, t=part.thickness, h=part.end)
    sheet.numbers |= {"S_y": material.yield_strength or 0, "S_u": material.ultimate_strength}
    sheet.step("net_stress", "MPa", "sigma_0 = F / (z * (w - d) * t)", "beside the hole")
    sheet.result("bearing_stress", "MPa", "sigma_b = F / (z * d * t)", "on the hole's projected area")
    sheet.result("tear_out_stress", "MPa", "tau = F / (z * (2 * h - d) * t)", "on two planes from the hole to the end")
    if part.kt:
        sheet.numbers["K_t"], sheet.found["kt"] = part.kt, Formula("", part.kt, "given in the case")
    else:
        sheet.numbers["x"] = min(max(part.hole / part.width, lugs.HOLE_RANGE[0]), lugs.HOLE_RANGE[1])
        sheet.result(
            "kt", "", lugs.NET_KT, "Frocht and Hill's tests, as Pilkey fits them; x is the hole over the width"
        )
    sheet.result("peak_stress", "MPa", "sigma_max = K_t * sigma_0", "along the hole's edge")
    sheet.found["von_mises"] = Formula(
        "MPa", None, None, notes=("Under the pin, its pressure adds to the hoop stress.",)
    )
    sheet.factor("yield_factor", "n = S_y / sigma_max", "yield strength over peak_stress")
    if part.fatigue:
        kf = lugs.heywood_kf(sheet["K_t"], part.hole / 2, material.ultimate_strength)
        sheet.given("kf", "", "K_f", kf, "Heywood, for a transverse hole")
        sheet.step("notch_stress", "MPa", "sigma = K_f * sigma_0", "what the material feels")
        _fatigue(sheet, part, material, "", endurance_limit(part, material))
    reasons = [f"the hole is {part.hole / part.width:.2g} of the width, not 0.15 to 0.75"] * (
        sheet.numbers.get("x") != part.hole / part.width
    )
    reasons += ["the end is less than a width from the hole's centre"] * (part.end < part.width * (1 - 1e-9))
    reasons += ["the pin has clearance"] * bool(part.clearance)
    if reasons and not part.kt:
        sheet.doubt(f"The Kt formula is used outside its range: {'; '.join(reasons)}.", *_PEAKS)
    if base := part.base:
        sheet.numbers |= {"M": base.moment, "b": base.width, "a": base.depth}
        sheet.result("base.stress", "MPa", "sigma = 6 * M / (b * a**2)", "in bending, with no notch")
        sheet.factor("base.yield_factor", "n = S_y / sigma", "yield strength over its stress")
        if part.fatigue:
            diameter = 0.808 * math.sqrt(base.width * base.depth)
            _fatigue(
                sheet,
                part,
                material,
                "base.",
                Strength(material, part.fatigue, True, False).reversed_strength(diameter),
            )
    return explained(sheet.found, _HEYWOOD, **sheet.numbers)


def endurance_limit(part: Lug, material: Material) -> float:
    """A section in tension has no size factor, but the convention's load factor."""
    assert part.fatigue
    strength = Strength(
        material, part.fatigue.model_copy(update={"size_factor": part.fatigue.size_factor or 1}), True, False
    )
    return strength.reversed_strength(part.hole) * strength.axial_factor


def utilisation(part: Lug, material: Material, stress: float, allowed: float) -> float:
    assert part.fatigue
    criterion = Strength(material, part.fatigue, True, False).criterion
    return float(criterion.utilisation(stress * (1 - part.load_ratio) / 2, stress * (1 + part.load_ratio) / 2, allowed))


def reliability_index(part: Lug, stress: float, allowed: float) -> float:
    return (allowed - stress) / math.hypot(part.strength_scatter * allowed, (part.load_scatter or 0) * stress)


def _fatigue(sheet: Worksheet, part: Lug, material: Material, prefix: str, allowed: float) -> None:
    assert part.fatigue
    strength, stress = Strength(material, part.fatigue, True, False), sheet["sigma"]
    sheet.given(f"{prefix}endurance_limit", "MPa", "S_e", allowed, f"{part.fatigue.convention.title()}'s factors")
    swing, mean = stress * (1 - part.load_ratio) / 2, stress * (1 + part.load_ratio) / 2
    factor = factor_formula(utilisation(part, material, stress, allowed), strength.method)
    sheet.found[f"{prefix}fatigue_factor"] = strength.shown(factor, swing, mean, allowed)
    if part.load_scatter:
        sheet.numbers |= {"c_S": part.strength_scatter, "c_F": part.load_scatter}
        equation = "Z = (S_e - sigma) / sqrt((c_S * S_e) ** 2 + (c_F * sigma) ** 2)"
        sheet.result(f"{prefix}reliability_index", "", equation, "stress against strength", "lower")
        sheet.found[f"{prefix}reliability"] = Formula(
            "", NormalDist().cdf(sheet["Z"]), "the normal distribution at Z", "lower"
        )
