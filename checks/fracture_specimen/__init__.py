"""The check of a compact fracture specimen."""

import math
from functools import partial

import numpy as np

from ...formulas import fracture
from ...formulas.roots import threshold
from ...geometry.cad import Cad
from ...model.case import Case
from ...model.errors import Problem
from ...model.fracture_specimen import FractureSpecimen
from ...model.materials import Material
from ..job import MODELLER, Calculation, Formula, Job
from ..worksheet import Worksheet

_K = "MPa*m^0.5"


def calculate(case: Case, part: FractureSpecimen) -> Calculation | list[Problem]:
    if not 0.2 <= part.crack / part.width <= 0.9:
        return [Problem("crack", f"a/W is {part.crack / part.width:.3g}, and the standard's formula needs 0.2 to 0.9.")]
    if part.paris and not part.crack < part.paris.final_crack <= 0.9 * part.width:
        return [Problem("paris.final_crack", "it must be longer than the crack, and at most 0.9 of the width.")]
    material = case.material(part.material)
    sheet = _worked(part, material, part.crack)
    sheet.step(
        "ligament_stress", "MPa", "sigma = 2 * P * (2 * W + a) / (B * (W - a) ** 2)", "as a beam, which has no crack"
    )
    sheet.forbid("ligament_stress", "a beam's stress says nothing of a crack. Require stress_intensity.")
    if strength := material.yield_strength:
        sheet.numbers["S_y"] = strength
        sheet.step(
            "plane_strain_size",
            "mm",
            "B_min = 2.5 * (K / S_y) ** 2",
            "E399: the least thickness and ligament at this K",
        )
    if paris := part.paris:

        def swing(crack: float) -> float:
            return (1 - paris.load_ratio) * _worked(part, material, crack)["K"] / math.sqrt(1000)

        cycles = fracture.paris_cycles(swing, part.crack, paris.final_crack, 1000 * paris.coefficient, paris.exponent)
        sheet.found["cycles"] = Formula(
            "cycles", cycles, "Paris, with no threshold, closure or time to start the crack", None
        )
        sheet.given(
            "final_stress_intensity", _K, "K_f", _worked(part, material, paris.final_crack)["K"], "at the final crack"
        )
    _doubt_yielding(sheet, part, material)
    inputs = (
        f"{part.shape}: W {part.width:g} mm, B {part.thickness:g} mm, a {part.crack:g} mm, in plane {part.plane}.",
        f"Material {part.material}: {material.summary}",
    )
    assumptions = (
        "The crack is sharp and straight, with no notch before it and no side grooves. The pins are free to turn.",
    )
    return Calculation(sheet.found, inputs, assumptions, (), partial(_draw, part, sheet["P"]))


def shape(_: Case, part: FractureSpecimen) -> Cad:
    section = MODELLER.call("geometry.flat:specimen", part.shape, part.width, part.crack)
    return MODELLER.call("geometry.flat:whole", section, part.thickness, part.crack)


def measure(case: Case, part: FractureSpecimen, _: Calculation, job: Job) -> None:
    from . import by_fe

    by_fe.measure(part, case.material(part.material), job)


def _doubt_yielding(sheet: Worksheet, part: FractureSpecimen, material: Material) -> None:
    def yields(crack: float) -> bool:
        strength = material.yield_strength or math.inf
        return part.width - crack < 4 / math.pi * (_worked(part, material, crack)["K"] / strength) ** 2

    reason = "ligament yields too widely for K to hold: it is under 4/π (K/Sy)²."
    growth = "cycles", "final_stress_intensity"
    if yields(part.crack):
        sheet.doubt(f"The {reason}", "stress_intensity", "force", "opening", *growth)
    elif part.paris and yields(part.paris.final_crack):
        crack = threshold(yields, part.paris.final_crack, part.crack)
        sheet.doubt(f"Beyond a crack of {crack:.4g} mm the {reason}", *growth)


def _worked(part: FractureSpecimen, material: Material, crack: float) -> Worksheet:
    depth, modulus = crack / part.width, material.youngs_modulus / (1 - material.poisson**2 * (part.plane == "strain"))
    sheet = Worksheet(
        W=part.width, B=part.thickness, a=crack, E=modulus, g=fracture.load_line_compliance(part.shape, depth)
    )
    sheet.numbers["f"] = fracture.shape_factor(part.shape, depth)
    sheet.found["shape_factor"] = Formula("", sheet["f"], "ASTM E399, for x = a/W").showing(
        fracture.shape_equation(part.shape), x=depth
    )
    sheet.result(
        "compliance",
        "mm/N",
        "c = g / (E * B)",
        f"on the load line, with g by ASTM E1820 and E in plane {part.plane}",
        None,
    )
    if part.force:
        sheet.given("force", "N", "P", part.force, "given in the case")
    elif part.opening:
        sheet.given("opening", "mm", "V", part.opening, "given in the case")
        sheet.result("force", "N", "P = V / c", "for the opening imposed")
    else:
        sheet.given("stress_intensity", _K, "K", part.stress_intensity or 0, "given in the case")
        sheet.result("force", "N", "P = K * B * sqrt(W) / f", "for the K wanted", None)
    if not part.stress_intensity:
        sheet.result("stress_intensity", _K, "K = P * f / (B * sqrt(W))", "ASTM E399")
    if not part.opening:
        sheet.result("opening", "mm", "V = c * P", "between the crack's faces on the load line", None)
    return sheet


def _draw(part: FractureSpecimen, force: float, job: Job) -> None:
    width, front, top = part.width, -fracture.FRONT * part.width, fracture.HEIGHT * part.width / 2
    with job.sketch(f"The specimen, {part.thickness:g} mm thick, with its crack.", 1.3 * width) as sketch:
        if part.shape == "C(T)":
            sketch.box(front, -top, width, top)
        else:
            angles, top = np.linspace(0, math.tau, 181), fracture.DISC * width / 2
            sketch.shape(np.maximum(width - top + top * np.cos(angles), front), top * np.sin(angles))
        for side in (1, -1):
            sketch.circle(centre := (0, side * fracture.HOLE_OFFSET * width), fracture.HOLE * width, hollow=True)
            sketch.force(centre, (0, side), force)
        sketch.line((front, 0), (part.crack, 0), width=2)
        sketch.dimension((0, -top), (part.crack, -top), -0.06, "a {}")
        sketch.dimension((0, -top), (width, -top), -0.15, "W {}")
