"""A worm set by formula."""

import math

from ...formulas import drive_loads, worm
from ...model.materials import Material
from ..job import Formula, factor_formula, step_formula
from ..worksheet import explained
from .drive import WormDrive

_EQUATIONS = """
    lead_angle: gamma = atan(z_w * m / d)
    centre_distance: a = (d + d_g) / 2
    worm_root_diameter: d_f = d - 2 * 1.2 * m
    wheel_outside_diameter: d_o = d_g + 3 * m
    sliding_speed: v = omega * d / (2 * cos(gamma))
    friction: mu = 0.103 * exp(-0.11 * (v / 5.08) ** 0.45) + 0.012
    friction: mu = 0.124 * exp(-0.074 * (v / 5.08) ** 0.645)
    efficiency: eta = (cos(phi) - mu * tan(gamma)) / (cos(phi) + mu / tan(gamma))
    back_efficiency: eta_b = (cos(phi) - mu / tan(gamma)) / (cos(phi) + mu * tan(gamma))
    worm_torque: T_w = T_g / (i * eta)
    wheel_torque: T_g = T_w * i * eta
    worm_force: W_w = 2 * T_w / d
    wheel_force: W_t = 2 * T_g / d_g
    radial_force: W_r = W_w * sin(phi) / (cos(phi) * sin(gamma) + mu * cos(gamma))
    cs: C_s = 720 + 10.37 * (a / 25.4) ** 3
    cs: C_s = 1411.6518 - 455.8259 * log10(d_g / 25.4)
    cm: C_m = 0.02 * sqrt(40 * i - i**2 - 76) + 0.46
    cm: C_m = 0.0107 * sqrt(56 * i - i**2 + 5145)
    cm: C_m = 1.1483 - 0.00658 * i
    cv: C_v = 0.659 * exp(-0.0011 * v / 5.08)
    cv: C_v = 13.31 * (v / 5.08) ** -0.571
    cv: C_v = 65.52 * (v / 5.08) ** -0.774
    rated_load: W = 4.4482216 * C_s * C_m * C_v * (d_g / 25.4) ** 0.8 * F / 25.4
    rated_torque: T = W * d_g / 2
    rated_output_power: P_o = T * omega / i
    rated_lost_power: P_l = mu * W * v / (cos(gamma) * cos(phi))
    rated_input_power: P = P_o + P_l
    rating_factor: n = W / W_t
"""


def quantities(drive: WormDrive, wheel: Material) -> dict[str, Formula]:
    """Every quantity of the analyses wanted."""
    found = _running(drive) | _tooth(drive, wheel)
    found |= _rating(drive) if "rating" in drive.part.analyses else {}
    part, teeth = drive.part, drive.teeth
    numbers = {"z_w": part.starts, "m": teeth.module, "d": part.worm_diameter, "d_g": teeth.wheel_diameter}
    numbers |= {"phi": part.pressure_angle, "omega": drive.speed, "i": drive.ratio, "T_g": drive.wheel_torque}
    return explained(found, _EQUATIONS, F=drive.effective_width, **numbers)


def locking(drive: WormDrive) -> str:
    """Whether the wheel can drive the worm."""
    angles = drive.teeth.lead_angle, drive.part.pressure_angle
    if worm.back_efficiency(*angles, drive.friction) <= 0:
        return "The set locks itself even at its running friction. A load that must be held still needs a brake."
    if worm.back_efficiency(*angles, worm.friction(0)) <= 0:
        return (
            "The set locks itself at rest but not while it runs, so vibration can start it. A held load needs a brake."
        )
    return "The set does not lock itself: the wheel can drive the worm."


def _running(drive: WormDrive) -> dict[str, Formula]:
    teeth, part = drive.teeth, drive.part
    force = drive_loads.worm_member(
        drive.worm_torque, part.worm_diameter, part.pressure_angle, teeth.lead_angle, drive.friction, wheel=False
    )
    backwards = worm.back_efficiency(teeth.lead_angle, part.pressure_angle, drive.friction)
    return {
        "lead_angle": step_formula("rad", teeth.lead_angle, "of the thread, on the pitch circle"),
        "centre_distance": step_formula("mm", teeth.centre_distance, "half the sum of the pitch diameters"),
        "worm_root_diameter": step_formula("mm", teeth.root_diameter, "with a dedendum of 1.2 modules"),
        "wheel_outside_diameter": step_formula("mm", 2 * teeth.outside_radius, "the pitch diameter and 3 modules"),
        "sliding_speed": step_formula("m/s", drive.sliding_speed, "along the thread"),
        "friction": step_formula(
            "", drive.friction, "AGMA, by sliding speed" if part.friction is None else "given in the case"
        ),
        "efficiency": Formula("", drive.efficiency, "of the mesh alone, with the worm driving", "lower"),
        "back_efficiency": step_formula("", backwards, "with the wheel driving; at or under zero the set locks itself"),
        "worm_torque": Formula("N*m", drive.worm_torque / 1e3, "with the mesh's losses"),
        "wheel_torque": Formula("N*m", drive.wheel_torque / 1e3, "with the mesh's losses"),
        "worm_force": step_formula("N", force.tangential, "tangential on the worm, axial on the wheel"),
        "wheel_force": step_formula("N", drive.wheel_force, "tangential on the wheel, axial on the worm"),
        "radial_force": step_formula("N", force.radial, "with friction"),
    }


def _rating(drive: WormDrive) -> dict[str, Formula]:
    teeth, part = drive.teeth, drive.part
    materials = part.materials_factor or worm.materials_factor(teeth.centre_distance, teeth.wheel_diameter)
    ratio, velocity = worm.ratio_factor(drive.ratio), worm.velocity_factor(drive.sliding_speed)
    load = worm.rated_load(materials * ratio * velocity, teeth.wheel_diameter, drive.effective_width)
    output = load * teeth.wheel_diameter / 2 * drive.speed / drive.ratio / 1e6
    lost = worm.friction_force(load, teeth.lead_angle, part.pressure_angle, drive.friction) * drive.sliding_speed / 1e3
    outside = ["Cm is used outside its range: the ratio is not between 3 and 100."] * (not 3 < drive.ratio <= 100)
    return {
        "cs": step_formula(
            "", materials, "given in the case" if part.materials_factor else "materials factor, for chill-cast bronze"
        ),
        "cm": step_formula("", ratio, "ratio correction factor"),
        "cv": step_formula("", velocity, "velocity factor"),
        "rated_load": Formula("N", load, "AGMA: Cs Cm Cv dg^0.8 F, with F at most 0.67 d", "lower").doubted(*outside),
        "rated_torque": step_formula("N*m", load * teeth.wheel_diameter / 2000, "on the wheel"),
        "rated_output_power": step_formula("kW", output, "at the rated load"),
        "rated_lost_power": step_formula("kW", lost, "at the rated load"),
        "rated_input_power": Formula("kW", output + lost, "at the rated load; against wear, not heat", "lower"),
        "rating_factor": factor_formula(
            drive.wheel_force / load if load else math.inf, "rated_load over wheel_force"
        ).doubted(*outside),
    }


def _tooth(drive: WormDrive, wheel: Material) -> dict[str, Formula]:
    teeth, part = drive.teeth, drive.part
    form, helix = worm.tooth_factors(part.teeth, teeth.lead_angle)
    stress = drive.wheel_force * form / (part.face_width * teeth.module * part.load_factor * helix)
    reasons = [f"the lead angle is {math.degrees(teeth.lead_angle):.3g}°, not 5 to 15"] * (
        not 5 <= math.degrees(teeth.lead_angle) <= 15
    )
    reasons += [f"the wheel has {part.teeth} teeth, not 50 or more"] * (
        part.teeth / math.cos(teeth.lead_angle) ** 3 < 50
    )
    warnings = (f"The tooth-stress formula is used outside its range: {'; '.join(reasons)}.",) if reasons else ()
    how = f"Wt q / (b m e φr) with q {form:.4g} and φr {helix:.3g}; one tooth, and no stress concentration"
    strength = "yield" if wheel.yield_strength else "ultimate"
    return {
        "wheel.root_stress": Formula("MPa", stress, how, warnings=warnings).showing(
            "sigma = W_t * q / (b * m * e * phi_r)",
            W_t=drive.wheel_force,
            q=form,
            b=part.face_width,
            m=teeth.module,
            e=part.load_factor,
            phi_r=helix,
        ),
        "wheel.root_factor": factor_formula(
            stress / root_strength(wheel), f"{strength} strength over root_stress"
        ).showing("n = S / sigma", S=root_strength(wheel), sigma=stress),
    }


def root_strength(wheel: Material) -> float:
    return wheel.yield_strength or wheel.ultimate_strength
