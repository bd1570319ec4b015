"""The check of a worm set. The worm's body is checked as a shaft, whose quantities are named "worm.…"."""

import math
from dataclasses import replace
from functools import partial

from ...geometry.cad import Cad
from ...model.case import Case
from ...model.errors import Problem
from ...model.shaft import Section, Segment, Shaft, Support
from ...model.shaft_loads import PlainLoad
from ...model.worm_set import WormSet
from ..job import MODELLER, Calculation, Job
from ..stages import fed as linked
from .by_formula import locking, quantities
from .drive import WormDrive

__all__ = ["calculate", "linked", "measure", "shape"]

_BODY = "worm."


def calculate(case: Case, part: WormSet) -> Calculation | list[Problem]:
    """The set by formula, or what turns out to be wrong with it. Loads no CAD, mesher or solver."""
    from .. import shaft

    drive = WormDrive(part)
    if problems := list(drive.problems()):
        return problems
    teeth = drive.teeth
    inputs = (
        f"{part.starts} start{'s' * (part.starts > 1)} and {part.teeth} teeth of axial module {teeth.module:.5g} mm, "
        f"{part.hand} hand, at {math.degrees(part.pressure_angle):g}°. Worm Ø{part.worm_diameter:g} mm, "
        f"wheel Ø{teeth.wheel_diameter:.6g} mm and {part.face_width:g} mm wide.",
        f"Worm material {part.worm_material}: {case.material(part.worm_material).summary}",
        f"Wheel material {part.wheel_material}: {case.material(part.wheel_material).summary}",
        f"The worm drives with {drive.worm_torque / 1e3:.5g} N·m at {drive.speed * 30 / math.pi:.6g} rpm.",
    )
    assumptions = (
        "The rating is for a hardened, ground worm on a bronze wheel. Bearing losses and heat are left out.",
    )
    own = Calculation(
        quantities(drive, case.material(part.wheel_material)),
        inputs,
        assumptions,
        (),
        partial(_draw, drive),
        remarks=(locking(drive),),
    )
    if part.bearing_span is None:
        return own
    body = shaft.calculate(case, _body(drive))
    if not isinstance(body, Calculation):
        return [Problem("bearing_span", problem.cause) for problem in body]
    return replace(
        own,
        formulas=own.formulas | {_BODY + name: formula for name, formula in body.formulas.items()},
        inputs=(*inputs, *body.inputs[1:]),
        assumptions=(
            *assumptions,
            "The worm's body is a plain shaft of its root diameter: the thread neither stiffens nor notches it.",
            *body.assumptions,
        ),
        warnings=body.warnings,
        draw=lambda job: own.draw(job) or body.draw(job),
    )


def shape(_: Case, part: WormSet) -> Cad:
    drive = WormDrive(part)
    return MODELLER.call("geometry.worm:both", drive.teeth, part.face_width, drive.worm_length)


def measure(case: Case, part: WormSet, _: Calculation, job: Job) -> None:
    """The set by finite elements."""
    from .. import shaft
    from . import wheel_root

    drive = WormDrive(part)
    job.start_workers()
    if "root" in part.analyses:
        wheel_root.measure(drive, case.material(part.wheel_material), job)
    if part.bearing_span is not None:
        body = _body(drive)
        inner = replace(job, name=f"{job.name} body", measured={})
        shaft.measure(case, body, shaft.calculate(case, body), inner)  # pyright: ignore[reportArgumentType]
        job.measured |= {_BODY + name: measured for name, measured in inner.measured.items()}


def _body(drive: WormDrive) -> Shaft:
    """The worm at its root diameter, midway between its bearings and driven at one end."""
    from ..shaft.links import worm_loads

    part, diameter = drive.part, drive.teeth.root_diameter
    span = part.bearing_span or 0.0
    middle = diameter + span / 2
    return Shaft.model_construct(
        kind="shaft",
        material=part.worm_material,
        segments=(Segment.model_construct(length=2 * middle, diameter=diameter),),
        features=(Section.model_construct(name="middle", kind="section", at=middle),),
        supports=tuple(
            Support.model_construct(name=name, kind=kind, at=middle + side * span / 2)
            for name, kind, side in (("near", "pinned", -1), ("far", "roller", 1))
        ),
        loads=(
            PlainLoad.model_construct(at=0.0, balance=True),
            worm_loads(drive)["worm"].model_copy(update={"at": middle}),
        ),
        fatigue=part.fatigue,
    )


def _draw(drive: WormDrive, job: Job) -> None:
    teeth, half = drive.teeth, drive.worm_length / 2
    radius, top = teeth.wheel_diameter / 2, teeth.wheel_diameter / 2 + teeth.worm_diameter
    with job.sketch(
        "The pitch surfaces, and the force that turns the wheel.", radius + top, "pitch surfaces"
    ) as sketch:
        sketch.circle((0, 0), 2 * radius)
        sketch.box(-half, radius, half, top)
        sketch.force((0, radius), (-1, -1e-9), drive.wheel_force)
        sketch.dimension((-radius, 0), (radius, 0), 0, "Ø{}")
        sketch.dimension((-half, radius), (-half, top), 0.1, "Ø{}")
        sketch.dimension((radius, 0), (radius, teeth.centre_distance), -0.1)
