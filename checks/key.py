"""The check of a parallel key."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ..formulas import keys
from ..model.case import Case
from ..model.errors import Problem
from ..model.key import Key
from ..model.schema import TOUCHING
from ..model.shaft import Keyseat, Shaft
from ..model.shaft_loads import Load
from .flow import Flow, Refusal
from .job import Calculation, Job
from .shaft.links import named_on
from .worksheet import Worksheet

_STRESSES, _FACTORS = ("crushing_stress", "shear_stress"), ("crushing_factor", "shear_factor")
_ENDS = {"square": (0.0, 0.0), "round": (1.0, 1.0), "round_bearing": (1 - math.pi / 2, 1 - math.pi / 4)}
"""In widths, what the ends take off the length that is crushed, and off the length that is sheared."""


def linked(flow: Flow, part: Key) -> Key:
    """With the sizes of its keyseat and the torque of the hub on it."""
    if part.keyseat is None:
        return part
    shaft, index = named_on(flow, "keyseat", part.keyseat, "features", Keyseat)
    seat = shaft.features[index]
    assert isinstance(seat, Keyseat)
    if not (hubs := _hubs(shaft, seat, seat.width / 2 * (part.ends == "round"))):
        raise Refusal(Problem("keyseat", "no load puts a torque on the shaft within this keyseat's length."))
    torque, reach = max(hubs, key=lambda hub: hub[0] / (part.hub_length or hub[1] or seat.length))
    if (part.length or 0) > seat.length + TOUCHING:
        raise Refusal(Problem("length", f"the key does not fit in its {seat.length:g} mm keyseat."))
    sizes = {"diameter": shaft.segment_at(seat.at).diameter, "width": seat.width, "depth": seat.depth}
    update = {name: flow.overruling(name, getattr(part, name), size, "mm") for name, size in sizes.items()}
    update |= {"torque": flow.overruling("torque", part.torque, torque, "N*m"), "length": part.length or seat.length}
    update |= {"hub_length": length} if (length := part.hub_length or reach) else {}
    reverses = any(shaft.ratio_of(load) < 0 for load in _loads_on(shaft, seat))
    return part.model_copy(
        update=update
        | {"shaft_material": part.shaft_material or shaft.material, "reversing": part.reversing or reverses}
    )


def _loads_on(shaft: Shaft, seat: Keyseat) -> list[Load]:
    return [own for own in shaft.loads if abs(own.at - seat.at) <= seat.length / 2 + TOUCHING and shaft.torque_of(own)]


def _hubs(shaft: Shaft, seat: Keyseat, idle: float) -> list[tuple[float, float | None]]:
    """Each hub's torque, and its length on the key if that is not all. `idle` is what each end loses."""
    loads, half = _loads_on(shaft, seat), seat.length / 2 - idle
    places, found = sorted({load.at for load in loads}), []
    # Hubs of no stated width meet half way between their middles.
    borders = [-math.inf, *((first + second) / 2 for first, second in pairwise(places)), math.inf]
    for place, (start, end) in zip(places, pairwise(borders), strict=True):
        own = [load for load in loads if load.at == place]
        if width := max(load.width or 0 for load in own):
            start, end = place - width / 2, place + width / 2
        length = min(end, seat.at + half) - max(start, seat.at - half)
        if length <= 0 < half:
            raise Refusal(Problem("keyseat", f"the hub at {place:g} mm sits only on the key's round end."))
        if torque := abs(sum(map(shaft.torque_of, own))):
            found.append((torque, length if length < 2 * half - TOUCHING else None))
    return found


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
        sheet.numbers["L_h"] = part.hub_length or 0
        engaged, how = ("min(L - {} * b, L_h)", "in the hub") if part.hub_length else ("(L - {} * b)", "along the key")
        sheet.result("crushing_stress", "MPa", f"sigma = F / (k * {engaged.format('e_c')})", f"even {how}")
        sheet.result("shear_stress", "MPa", f"tau = F / (b * {engaged.format('e_s')})", f"even {how}")
        sheet.factor("crushing_factor", "n = S_c / sigma", "the weakest yield strength over crushing_stress")
        sheet.factor(
            "shear_factor", "n = S / (sqrt(3) * tau)", f"the {part.shear_strength} strength over the von Mises stress"
        )
    _limit(sheet, part)
    warnings = (
        [f"The standard key for {diameter:g} mm is {standard[0]} × {standard[1]} mm."]
        if standard and standard != (width, height)
        else []
    )
    inputs = [
        f"Key {width:g} × {height:g} mm, {depth:g} mm deep in a {diameter:g} mm shaft, "
        f"under {sheet['T'] / 1e3:.5g} N·m."
    ]
    inputs += [f"The hub bears on {part.hub_length:.4g} mm of it (hub_length)."] if part.hub_length else []
    inputs += [
        f"{key.replace('_', ' ').capitalize()} {name}: {materials[key].summary}"
        for key, name in part.material_names.items()
    ]
    assumptions = ["The key alone carries the torque, with no help from friction."]
    assumptions += ["The hub covers the whole key."] * (part.hub_length is None)
    assumptions += ["The hub is at least as strong as the key."] * (part.hub_material is None)
    return Calculation(sheet.found, tuple(inputs), tuple(assumptions), tuple(warnings), partial(_draw, sheet))


def _limit(sheet: Worksheet, part: Key) -> None:
    """Keeps requirements from resting on more length than carries load, or on a static check of a reversing torque."""
    longest, engaged = 1.5 * sheet["d"], min(part.length or 0, part.hub_length or math.inf)
    uneven = "The shaft's twist loads a long key unevenly"
    for name in (*_STRESSES, *_FACTORS) if engaged > longest else ():
        own = sheet.found[name]
        judged = (own.value or 0) * (longest / engaged) ** (1 if name in _FACTORS else -1)
        counted = f"{uneven}, so requirements count only 1.5 diameters: {longest:.4g} of its {engaged:.4g} mm."
        sheet.found[name] = replace(own, span=(judged, judged), warnings=(*own.warnings, counted))
    lengths = {"length_crushing": "L_c", "length_shear": "L_s", "least_length": "L_min"}
    beyond = [name for name, symbol in lengths.items() if sheet[symbol] > longest]
    sheet.doubt(f"{uneven}, so one of over 1.5 diameters would not give this factor.", *beyond)
    if part.reversing:
        reason = "The torque reverses, which hammers a key loose. This check is static."
        sheet.doubt(reason, *_STRESSES, *_FACTORS, *lengths)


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
