"""The check of a parallel key."""

import math
from dataclasses import replace
from functools import partial

from ..formulas import keys
from ..model.case import Case
from ..model.errors import Problem
from ..model.key import Key
from ..model.schema import TOUCHING
from ..model.shaft import Keyseat
from .flow import Flow, Refusal
from .job import Calculation, Job
from .shaft.links import named_on
from .worksheet import Worksheet

_ENDS = {"square": (0.0, 0.0), "round": (1.0, 1.0), "round_bearing": (1 - math.pi / 2, 1 - math.pi / 4)}
"""In widths, what the ends take off the length that is crushed, and off the length that is sheared."""


def linked(flow: Flow, part: Key) -> Key:
    """With the sizes of its keyseat and the torque of the hub on it."""
    if part.keyseat is None:
        return part
    shaft, index = named_on(flow, "keyseat", part.keyseat, "features", Keyseat)
    seat = shaft.features[index]
    assert isinstance(seat, Keyseat)
    hubs = [load for load in shaft.loads if abs(load.at - seat.at) <= seat.length / 2 + TOUCHING]
    if not (torque := abs(sum(map(shaft.torque_of, hubs)))):
        raise Refusal(Problem("keyseat", "no load puts a torque on the shaft within this keyseat's length."))
    if (part.length or 0) > seat.length + TOUCHING:
        raise Refusal(Problem("length", f"the key does not fit in its {seat.length:g} mm keyseat."))
    sizes = {"diameter": shaft.segment_at(seat.at).diameter, "width": seat.width, "depth": seat.depth}
    update = {name: flow.overruling(name, getattr(part, name), size, "mm") for name, size in sizes.items()}
    update |= {"torque": flow.overruling("torque", part.torque, torque, "N*m"), "length": part.length or seat.length}
    reverses = any(shaft.ratio_of(load) < 0 for load in hubs)
    return part.model_copy(
        update=update
        | {"shaft_material": part.shaft_material or shaft.material, "reversing": part.reversing or reverses}
    )


def calculate(case: Case, part: Key) -> Calculation | list[Problem]:
    if missing := [key for key in ("torque", "diameter") if getattr(part, key) is None]:
        return [Problem(key, "this key is missing. Give it, or the `keyseat` of a shaft.") for key in missing]
    diameter, standard = part.diameter or 0.0, keys.standard_size(part.diameter or 0)
    width = part.width or (standard and standard[0])
    height = part.height or (width and keys.standard_height(width))
    if not width or not height:
        return [Problem("height" if width else "width", "no standard key fits: give its width and height.")]
    materials, depth = {key: case.material(name) for key, name in part.material_names.items()}, part.depth or height / 2
    own = materials["material"]
    if problems := _problems(part, width, height, depth, bool(own.yield_strength)):
        return problems
    sheet = Worksheet(T=part.torque or 0, d=diameter, t=depth, n_d=part.design_factor, L=part.length or 0)
    sheet.numbers["S_c"] = min(material.yield_strength or material.ultimate_strength for material in materials.values())
    sheet.numbers["S"] = own.ultimate_strength if part.shear_strength == "ultimate" else own.yield_strength or 0
    for name, symbol, size, typed in (("width", "b", width, part.width), ("height", "h", height, part.height)):
        sheet.given(name, "mm", symbol, size, "given, or the keyseat's" if typed else "ISO/R 773 and DIN 6885")
    sheet.step("force", "N", "F = 2 * T / d", "at the shaft's surface")
    sheet.step("bearing_height", "mm", "k = min(t, h - t)", "in the shaft or the hub, whichever is less")
    sheet.numbers["e_c"], sheet.numbers["e_s"] = _ENDS[part.ends]
    sheet.step("length_crushing", "mm", "L_c = n_d * F / (k * S_c) + e_c * b", "for the weakest of key, shaft and hub")
    sheet.step(
        "length_shear",
        "mm",
        "L_s = n_d * sqrt(3) * F / (b * S) + e_s * b",
        f"von Mises, on the {part.shear_strength} strength",
    )
    sheet.result("least_length", "mm", "L_min = max(L_c, L_s)", f"overall, for a factor of {part.design_factor:g}")
    if part.length:
        sheet.result("crushing_stress", "MPa", "sigma = F / (k * (L - e_c * b))", "even along the key")
        sheet.result("shear_stress", "MPa", "tau = F / (b * (L - e_s * b))", "even along the key")
        sheet.factor("crushing_factor", "n = S_c / sigma", "the weakest yield strength over crushing_stress")
        sheet.factor(
            "shear_factor", "n = S / (sqrt(3) * tau)", f"the {part.shear_strength} strength over the von Mises stress"
        )
    factors = "crushing_factor", "shear_factor"
    if (part.length or 0) > 1.5 * diameter:
        warning = "The shaft's twist loads a long key unevenly, so requirements count only 1.5 diameters of its length."
        for name in factors:
            least = (sheet.found[name].value or 0) * 1.5 * diameter / sheet["L"]
            sheet.found[name] = replace(
                sheet.found[name], span=(least, least), warnings=(*sheet.found[name].warnings, warning)
            )
    if part.reversing:
        sheet.doubt("The torque reverses, which hammers a key loose. These are static factors.", *factors)
    warnings = (
        [f"The standard key for {diameter:g} mm is {standard[0]} × {standard[1]} mm."]
        if standard and standard != (width, height)
        else []
    )
    inputs = [
        f"Key {width:g} × {height:g} mm, {depth:g} mm deep in a {diameter:g} mm shaft, "
        f"under {sheet['T'] / 1e3:.5g} N·m."
    ]
    inputs += [
        f"{key.replace('_', ' ').capitalize()} {name}: {materials[key].summary}"
        for key, name in part.material_names.items()
    ]
    assumptions = ["The key alone carries the torque, with no help from friction."]
    assumptions += ["The hub is at least as strong as the key."] * (part.hub_material is None)
    return Calculation(sheet.found, tuple(inputs), tuple(assumptions), tuple(warnings), partial(_draw, sheet))


def _problems(part: Key, width: float, height: float, depth: float, is_ductile: bool) -> list[Problem]:
    checks = (
        (not is_ductile, "material", "it has no yield_strength, and keys are checked as ductile."),
        (width >= (part.diameter or 0), "width", "the key is as wide as the shaft."),
        (depth >= height, "height", f"a key {height:g} mm high does not stand out of a seat {depth:g} mm deep."),
        (
            part.ends != "square" and (part.length or 1e9) <= width,
            "length",
            "a key with round ends is longer than wide.",
        ),
    )
    return [Problem(key, cause) for is_wrong, key, cause in checks if is_wrong]


def _draw(sheet: Worksheet, job: Job) -> None:
    radius, half, floor = sheet["d"] / 2, sheet["b"] / 2, sheet["d"] / 2 - sheet["t"]
    with job.sketch("The key in its shaft, and the hub's force on it.", 2 * radius) as sketch:
        top = floor + sheet["h"]
        sketch.circle((0, 0), 2 * radius)
        sketch.box(-half, floor, half, top, hollow=True)
        sketch.dimension((-half, top), (half, top), 0.1)
        sketch.dimension((-half, floor), (-half, top), 0.45)
        sketch.dimension((-radius, 0), (radius, 0), -0.6, "Ø{}")
        sketch.force((half, radius), (1, 0), sheet["F"])
