"""The check of a rolling bearing."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..formulas import bearings
from ..model.bearing import Bearing
from ..model.case import Case
from ..model.errors import Problem
from ..model.shaft import Support
from .flow import Flow, Refusal
from .job import Calculation, Formula, Job
from .shaft.by_formula import ShaftFormulas
from .shaft.links import named_on
from .worksheet import Worksheet, explained

_LIVES = ("l10_revolutions", "life_revolutions", "life_hours", "rating_needed", "rating_factor")


def linked(flow: Flow, part: Bearing) -> Bearing:
    """With the reactions, slope, speed and diameter of its shaft, each at the worse extreme of the loads."""
    if part.support is None:
        return part
    shaft, index = named_on(flow, "support", part.support, "supports", Support)
    support = shaft.supports[index]
    if support.kind == "fixed" or not shaft.checks_stress:
        raise Refusal(
            Problem("support", "a bearing needs a pinned or roller support, of a shaft with a static analysis.")
        )
    beams = ShaftFormulas(shaft, flow.case.material(shaft.material)).beams
    reactions = np.array([beam.reactions[index] for beam in beams]).round(9)
    found = {
        "radial_load": (np.linalg.norm(reactions[:, 1:3], axis=1).max(), "N"),
        "axial_load": (np.abs(reactions[:, 0]).max(), "N"),
        "slope": (max(np.linalg.norm(beam.motions(support.at)[0, 4:]) for beam in beams), "rad"),
        "seat_diameter": (shaft.segment_at(support.at).diameter, "mm"),
    } | ({"speed": (shaft.speed, "rpm")} if shaft.speed else {})
    return part.model_copy(
        update={
            key: flow.overruling(key, getattr(part, key), float(value), unit) for key, (value, unit) in found.items()
        }
    )


def calculate(_: Case, part: Bearing) -> Calculation | list[Problem]:
    if problems := _problems(part):
        return problems
    sheet = Worksheet(f_A=part.application_factor, p=bearings.life_exponent(part.type), L_R=part.rating_basis)
    sheet.numbers |= {"C": part.dynamic_rating or 0, "C_0": part.static_rating or 0, "omega": part.speed or 0}
    origin = f"from {part.support}" if part.support else "given in the case"
    sheet.given("radial_load", "N", "F_r", part.radial_load or 0.0, origin)
    sheet.given("axial_load", "N", "F_a", part.axial_load or 0.0, origin)
    _equivalent_loads(sheet, part)
    a1 = part.reliability_factor or bearings.reliability_factor(part.reliability)
    sheet.given("reliability_factor", "", "a_1", a1, "given in the case" if part.reliability_factor else "ISO 281:2007")
    equation = "reliability_factor: a_1 = 0.95 * (log(R) / log(0.9)) ** (2 / 3) + 0.05"
    sheet.found = explained(sheet.found, equation, R=part.reliability)
    if part.dynamic_rating and sheet["P"]:
        sheet.step("l10_revolutions", "rev", "L_10 = L_R * (C / P) ** p", "ISO 281 basic rating life")
        sheet.result("life_revolutions", "rev", "L = a_1 * L_10", f"at a reliability of {part.reliability:g}", "lower")
        if part.speed:
            sheet.result("life_hours", "h", "t = 2 * pi * L / omega", "at steady speed", "lower")
    elif part.dynamic_rating:
        endless = Formula("rev", None, None, "lower", notes=("The bearing carries no load.",), span=(1e30, 1e30))
        sheet.found |= {"life_revolutions": endless, "life_hours": replace(endless, unit="h")}
    if part.life:
        sheet.numbers["t_d"] = part.life
        sheet.step("revolutions_wanted", "rev", "L_d = t_d * omega / (2 * pi)", "in the life wanted")
        sheet.result(
            "rating_needed",
            "N",
            "C_n = P * (L_d / (a_1 * L_R)) ** (1 / p)",
            f"on a basis of {part.rating_basis:,.0f} revolutions",
        )
        if part.dynamic_rating:
            sheet.factor("rating_factor", "n = C / C_n", "the dynamic rating over rating_needed")
    if part.dynamic_rating and sheet["P"] > 0.5 * part.dynamic_rating * (part.rating_basis / 1e6) ** (1 / sheet["p"]):
        sheet.doubt("ISO 281 is used outside its range: the load is over half the dynamic rating.", *_LIVES)
    if part.type in ("angular_contact_ball", "tapered_roller"):
        sheet.doubt(
            "The thrust that this bearing and its partner induce in each other is not added to the axial load.", *_LIVES
        )
    _fitting(sheet, part)
    speed = f" at {part.speed * 30 / math.pi:.6g} rpm" if part.speed else ""
    ratings = [
        f"{name} {value:g} N" for name, value in (("C", part.dynamic_rating), ("C0", part.static_rating)) if value
    ]
    inputs = (
        f"{part.type.replace('_', ' ').capitalize()} bearing{speed}{''.join(f', {own}' for own in ratings)}.",
        f"Dynamic ratings stand for {part.rating_basis:,.0f} revolutions. "
        f"Application factor {part.application_factor:g}.",
    )
    assumptions = ("The greatest load acts all the time, with clean and ample oil: ISO 281's a_ISO is 1.",)
    warnings = ("Thrust over half the static rating is more than a deep-groove bearing should carry.",)
    overloaded = part.type == "deep_groove_ball" and sheet["f_A"] * sheet["F_a"] > 0.5 * (
        part.static_rating or math.inf
    )
    return Calculation(sheet.found, inputs, assumptions, warnings * overloaded, partial(_draw, part))


def measure(_: Case, part: Bearing, calculation: Calculation, job: Job) -> None:
    """Takes what FE found for the shaft."""
    shaft, _dot, support = (part.support or "").rpartition(".")
    found = job.others.get(shaft, {})
    job.measured |= {
        own: found[key]
        for own, key in (("radial_load", f"{support}.reaction"), ("slope", f"{support}.slope"))
        if key in found
    }
    if slope := job.measured.get("slope"):
        job.measured["slope_factor"] = slope.under(calculation.formulas["slope_limit"].value or 0)
    if (reaction := job.measured.get("radial_load")) and (reaction.value or 0) > 1.02 * (
        part.radial_load or 0
    ) + reaction.floor:
        job.warnings.append("FE finds a larger reaction than beam theory, from which the life is worked out.")


def _problems(part: Bearing) -> list[Problem]:
    thrust, is_deep = bool(part.axial_load), part.type == "deep_groove_ball"
    given = [factor is not None for factor in (part.e, part.x, part.y)]
    checks = (
        (
            part.radial_load is None and not thrust,
            "radial_load",
            "this key is missing. Give it, or the `support` of a shaft.",
        ),
        (bool(part.life) and not part.speed, "speed", "the life wanted needs a speed."),
        (any(given) and not all(given), "e", "give e, x and y together."),
        (
            thrust and not is_deep and not any(given),
            "y",
            "under thrust, this type needs e, x and y from its catalogue.",
        ),
        (
            thrust and not is_deep and bool(part.static_rating) and part.y0 is None,
            "y0",
            "under thrust, this type needs it.",
        ),
        (
            thrust and is_deep and not any(given) and not part.static_rating,
            "static_rating",
            "under thrust, Y depends on it.",
        ),
        ((part.outer_diameter or math.inf) <= (part.bore or 0), "outer_diameter", "it must be larger than the bore."),
    )
    return [Problem(key, cause) for is_wrong, key, cause in checks if is_wrong]


def _equivalent_loads(sheet: Worksheet, part: Bearing) -> None:
    radial, axial = sheet["F_r"], sheet["F_a"]
    if part.e is not None and part.x is not None and part.y is not None:
        (limit, x, y), source = (part.e, part.x, part.y), "given in the case"
    else:
        thrust = part.f0 * sheet["f_A"] * axial / (part.static_rating or math.inf)
        (limit, x, y), source = bearings.deep_groove_factors(thrust), "ISO 281, for normal clearance"
    if axial <= limit * radial:
        x, y, source = 1.0, part.y1, f"the thrust is at most e = {limit:.2g} times the radial load"
    sheet.given("x", "", "X", x, source)
    sheet.given("y", "", "Y", y, source)
    sheet.result("equivalent_load", "N", "P = f_A * (X * F_r + Y * F_a)", "ISO 281")
    if part.static_rating:
        # Without the catalogue's X0, the radial load counts in full.
        usual = 0.6 if part.type == "deep_groove_ball" else 1.0
        sheet.numbers |= {"X_0": usual if part.x0 is None else part.x0, "Y_0": 0.5 if part.y0 is None else part.y0}
        sheet.step("static_load", "N", "P_0 = f_A * max(F_r, X_0 * F_r + Y_0 * F_a)", "ISO 76")
        sheet.factor("static_factor", "s_0 = C_0 / P_0", "the static rating over static_load")


def _fitting(sheet: Worksheet, part: Bearing) -> None:
    if part.slope is not None:
        limit = part.slope_limit or bearings.SLOPE_LIMITS[part.type]
        sheet.given(
            "slope_limit",
            "rad",
            "theta_max",
            limit,
            "given in the case" if part.slope_limit else "Shigley, the low end of the range",
        )
        sheet.given("slope", "rad", "theta", part.slope, "of the shaft, by beam theory; the housing's tilt is left out")
        sheet.found["slope"] = replace(sheet.found["slope"], safe="higher")
        sheet.factor("slope_factor", "n = theta_max / theta", "slope_limit over slope")
    if part.bore and part.seat_diameter:
        sheet.numbers |= {"d_b": part.bore, "d_s": part.seat_diameter}
        sheet.step("bore_mismatch", "mm", "Delta = abs(d_b - d_s)", "the bearing's bore against its seat")
        warnings = (f"A {part.bore:g} mm bore does not fit its {part.seat_diameter:g} mm seat.",) * (
            sheet["Delta"] > 0.05
        )
        sheet.found["bore_mismatch"] = replace(sheet.found["bore_mismatch"], warnings=warnings, must="<= 0.05 mm")


def _draw(part: Bearing, job: Job) -> None:
    bore = part.bore or part.seat_diameter
    inner = (bore or (part.outer_diameter or 2) / 2) / 2
    outer = (part.outer_diameter or 4 * inner) / 2
    ring, half = (outer - inner) / 4, 0.45 * (outer - inner)
    with job.sketch("The bearing and its loads. Only a diameter shown is to scale.", 2 * outer) as sketch:
        sketch.box(-outer, -inner, outer, inner, hollow=True)
        for side in (1, -1):
            sketch.box(-half, side * inner, half, side * (inner + ring))
            sketch.box(-half, side * (outer - ring), half, side * outer)
            if part.type.endswith("ball"):
                sketch.circle((0, side * (inner + outer) / 2), 2 * ring, hollow=True)
            else:
                sketch.box(-ring, side * (inner + ring), ring, side * (outer - ring), hollow=True)
            sketch.held((-half, side * outer), (half, side * outer))
        for direction, load in (((0, -1), part.radial_load), ((1, 0), part.axial_load)):
            if load:
                sketch.force((0, 0), direction, load)
        for diameter, offset in ((bore, 0.1), (part.outer_diameter, 0.25)):
            if diameter:
                sketch.dimension((-outer, -diameter / 2), (-outer, diameter / 2), offset, "Ø{}")
