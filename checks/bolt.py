"""The check of a bolted joint, after Budynas and Nisbett, Shigley's Mechanical Engineering Design."""

import math
import re
from functools import partial

from ..formulas import bolts
from ..formulas.roots import threshold
from ..model.bolt import Bolt
from ..model.case import Case
from ..model.errors import Problem
from .job import FACTOR_CEILING, Calculation, Formula, Job, factor_formula
from .worksheet import Worksheet, explained

_SIZE = re.compile(r"M\s*(\d+(?:[.,]\d+)?)(?:\s*[x×]\s*(\d+(?:[.,]\d+)?))?", re.IGNORECASE)
_FATIGUE = """
    fatigue_factor: n_f = (1 - F_i / (A_t * S_m)) / (sigma_a / S_e + (sigma_m - F_i / A_t) / S_m)
    fatigue_factor: n_f = z / F * (2 * A_t + F_i * (1 / S_e - 1 / S_m)) / ((1 - C * R) / S_e + (1 + C * R) / S_m)
    fatigue_factor: n_f = z / F * 2 * A_t / ((1 - R) / S_e + (1 + R) / S_m)
"""
"""At the limit the joint stays closed, opens at the load's peak, or stays open."""


def calculate(_: Case, part: Bolt) -> Calculation | list[Problem]:
    try:
        diameter, area, source = _thread(part)
    except ValueError as error:
        return [Problem("size", str(error))]
    steel = bolts.steel(part.property_class, diameter)
    proof, strength = part.proof_strength or steel.proof, part.yield_strength or steel.yield_strength
    if not proof <= strength <= steel.ultimate:
        return [
            Problem("yield_strength", f"it must lie between the proof strength and the class's {steel.ultimate:g} MPa.")
        ]
    endurance = part.endurance_limit or steel.endurance_limit
    sheet = Worksheet(d=diameter, S_p=proof, S_y=strength, S_e=endurance or 0, z=part.count, R=part.load_ratio)
    sheet.numbers |= {"zeta": part.preload_share, "K": part.torque_coefficient, "C": part.joint_constant}
    sheet.numbers |= {"F": part.tension, "V": part.shear, "m": part.shear_planes, "mu": part.friction}
    sheet.numbers["S_m"] = steel.ultimate if part.criterion == "goodman" else strength
    sheet.given("stress_area", "mm^2", "A_t", area, source)
    sheet.result("preload", "N", "F_i = zeta * S_p * A_t", "a share of the proof load", None)
    sheet.result("tightening_torque", "N*m", "T = K * F_i * d", "it sets the preload to about ± 25 %", None)
    sheet.step("bolt_force", "N", "F_b = max(F_i + C * F / z, F / z)", "the whole load once the joint has opened")
    sheet.factor("proof_factor", "n_p = S_p * A_t / F_b", "the proof load over bolt_force")
    swings = bool(endurance) and part.load_ratio < 1
    if part.tension:
        _tension(sheet, part, swings)
    if part.shear:
        _shear(sheet, part, swings)
    warnings = [f"Class {part.property_class} has no published endurance limit. Give endurance_limit to check fatigue."]
    inputs = (
        f"{part.count} × {part.size or f'Ø{diameter:g} mm'}, class {part.property_class}: proof {proof:g} MPa, yield "
        f"{strength:g} MPa, ultimate {steel.ultimate:g} MPa.",
        f"Tension {part.tension:.5g} N and shear {part.shear:.5g} N, swinging to {part.load_ratio:g} times that.",
    )
    assumptions = (
        "The bolts share the load evenly, with no prying or bending, and are sheared through their threads.",
        "Tightening torsion, settling, thread stripping and crushing of the members are not checked.",
    )
    warnings *= not endurance and part.load_ratio < 1
    return Calculation(sheet.found, inputs, assumptions, tuple(warnings), partial(_draw, part, diameter))


def _thread(part: Bolt) -> tuple[float, float, str]:
    if part.size is None and part.diameter and part.stress_area:
        if part.stress_area > 0.786 * part.diameter**2:
            raise ValueError("the stress_area is larger than the bolt's whole section.")
        return part.diameter, part.stress_area, "given in the case"
    if part.size is None or part.diameter or part.stress_area:
        raise ValueError("give either a size, or a diameter with its stress_area.")
    if not (match := _SIZE.fullmatch(part.size.strip())):
        raise ValueError(f'"{part.size}" is no metric size. Write one such as "M12" or "M12x1.25".')
    diameter = float(match[1].replace(",", "."))
    pitch = float(match[2].replace(",", ".")) if match[2] else bolts.COARSE_PITCH.get(diameter)
    if pitch is None:
        raise ValueError(f'M{diameter:g} has no standard coarse pitch. Give one: "M{diameter:g}x1.5".')
    if not 0 < pitch <= min(diameter / 4, 8):
        raise ValueError(f"{pitch:g} mm is no pitch for M{diameter:g}. After the x stands the pitch, not the length.")
    return diameter, bolts.stress_area(diameter, pitch), f"ISO 898-1, for a pitch of {pitch:g} mm"


def _tension(sheet: Worksheet, part: Bolt, swings: bool) -> None:
    sheet.factor(
        "separation_factor", "n_0 = z * F_i / ((1 - C) * F)", "by how much the load may grow until the joint opens"
    )
    if not swings:
        return
    sheet.step("least_bolt_force", "N", "F_l = max(F_i + C * R * F / z, R * F / z, 0)", "at the load's other extreme")
    sheet.step("alternating_stress", "MPa", "sigma_a = (F_b - F_l) / (2 * A_t)", "on the stress area")
    sheet.step("mean_stress", "MPa", "sigma_m = (F_b + F_l) / (2 * A_t)", "on the stress area")
    sheet.found["fatigue_factor"] = _fatigue_factor(
        sheet, 0, f"{part.criterion.title()}, as the load grows from the preload"
    )
    sheet.found = explained(sheet.found, _FATIGUE, **sheet.numbers)
    if sheet["n_0"] < 1:
        sheet.doubt("The joint opens in each cycle, which hammers and loosens its bolts.", "fatigue_factor")


def _shear(sheet: Worksheet, part: Bolt, swings: bool) -> None:
    sheet.factor("slip_factor", "n_s = mu * m * max(z * F_i - (1 - C) * F, 0) / V", "friction's grip over the shear")
    sheet.result("shear_stress", "MPa", "tau = V / (z * m * A_t)", "if the joint slips and the bolts bear")
    sheet.factor("shear_factor", "n = S_y / (sqrt(3) * tau)", "against yield, by von Mises, in shear alone")
    sheet.factor(
        "combined_factor", "n = S_y / sqrt((F_b / A_t) ** 2 + 3 * tau**2)", "against yield, with the bolt's tension"
    )
    if swings:
        cycle = "tau * ((1 - R) / S_e + (1 + R) / S_m)"
        how = f"{part.criterion.title()}, for a bolt that bears with no preload"
        sheet.factor("shear_fatigue_factor", f"n = 2 / (sqrt(3) * {cycle})", f"{how}; von Mises")
        sheet.step(
            "shear_fatigue_direct",
            "",
            f"n = 2 / ({cycle})",
            f"{how}, with the shear stress set against the tensile strengths",
        )
        sheet.forbid("shear_fatigue_direct", "it overstates the factor by √3. Require shear_fatigue_factor.")
        how = f"{part.criterion.title()}, for a preloaded bolt that bears; von Mises of its tension and shear"
        sheet.found["combined_fatigue_factor"] = _fatigue_factor(sheet, sheet["tau"], how)
        if sheet["n_s"] < 1:
            reason = (
                "The joint slips, so its bolts bear shear on top of their tension: require combined_fatigue_factor."
            )
            sheet.doubt(reason, "fatigue_factor", *["shear_fatigue_factor"] * bool(sheet["F_b"]))


def _fatigue_factor(sheet: Worksheet, shear: float, method: str) -> Formula:
    """By how much the loads may grow on a fixed preload, even if the joint then opens."""
    preload, load, ratio = sheet["F_i"] / sheet["A_t"], sheet["F"] / sheet["z"] / sheet["A_t"], sheet["R"]

    def tires(factor: float) -> bool:
        high, low = (max(preload + sheet["C"] * own, own, 0) for own in (factor * load, factor * load * ratio))
        twisted = math.sqrt(3) * factor * shear
        swing, mean = math.hypot(high - low, twisted * (1 - ratio)), math.hypot(high + low, twisted * (1 + ratio))
        return swing / sheet["S_e"] + mean / sheet["S_m"] > 2

    factor = threshold(tires, 2 * FACTOR_CEILING)
    return factor_formula(1 / factor if factor else math.inf, method)


def _draw(part: Bolt, size: float, job: Job) -> None:
    grip = 0.8 * size * (part.shear_planes + 1)
    with job.sketch("One bolt and its share of the loads. The members are nominal.", 5 * size) as sketch:
        for layer in range(part.shear_planes + 1):
            sketch.box(-2.5 * size, 0.8 * size * layer, 2.5 * size, 0.8 * size * (layer + 1), hollow=True)
        sketch.box(-size / 2, -size, size / 2, grip)
        for bottom in (-0.7 * size, grip):
            sketch.box(-0.8 * size, bottom, 0.8 * size, bottom + 0.7 * size)
        sketch.held((-2.5 * size, 0), (-2.5 * size, 0.8 * size))
        sketch.dimension((-size / 2, -size), (size / 2, -size), -0.08, "Ø{}")
        if part.tension:
            sketch.force((1.6 * size, grip), (0, 1), part.tension / part.count)
        if part.shear:
            sketch.force((2.5 * size, 1.2 * size), (1, 0), part.shear / part.count)
