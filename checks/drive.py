"""The check of a drive: whether the motor and its coupling suffice."""

import math
from functools import partial

from ..model.case import Case
from ..model.customary import figure_in
from ..model.drive import Drive
from ..model.errors import Problem
from .flow import Flow, Refusal
from .job import Calculation, Job
from .stages import STAGES, output_of
from .worksheet import Worksheet


def linked(flow: Flow, part: Drive) -> Drive:
    """With the ratio and the losses of the train up to its load."""
    if part.delivered_by is None:
        return part
    flow.declared("delivered_by", part.delivered_by, *STAGES)
    end = output_of(flow, "delivered_by", part.delivered_by)
    if end.drive is not part or not end.speed:
        raise Refusal(Problem("delivered_by", f'"{part.delivered_by}" is not fed by this drive. Set its driven_by.'))
    delivered = part.model_copy()
    delivered._delivered = end.torque, end.speed
    return delivered


def calculate(_: Case, part: Drive) -> Calculation | list[Problem]:
    sheet = Worksheet(P=part.power, omega=part.speed, i=part.ratio, eta=part.efficiency, k_s=part.starting_factor)
    if part.torque:
        sheet.given("rated_torque", "N*m", "T", part.torque, "given in the case")
    else:
        sheet.step("rated_torque", "N*m", "T = P / omega", "at the motor's shaft")
    sheet.result("output_torque", "N*m", "T_o = T * i * eta", "what flows to the parts", None)
    sheet.result("output_speed", "rpm", "omega_o = omega / i", "what flows to the parts", None)
    sheet.result("starting_torque", "N*m", "T_s = k_s * T_o", "at the drive's output", None)
    _demand(sheet, part)
    if coupling := part.coupling:
        sheet.numbers |= {"T_c": coupling.torque, "omega_c": coupling.speed or 0}
        sheet.factor(
            "coupling_factor", "n = T_c / max(T_o, T_s)", "its rating over the greater of running and starting"
        )
        if coupling.speed:
            sheet.factor("coupling_speed_factor", "n = omega_c / omega_o", "its limiting speed over the drive's")
    plate = part.power / part.speed
    warning = f"The typed torque contradicts the power over the speed, {plate / 1e3:.4g} N·m. The typed one is used."
    inputs = [
        f"Motor of {part.power / 1e6:.4g} kW at {part.speed * 30 / math.pi:.6g} rpm, "
        f"starting with {part.starting_factor:g} times its torque."
    ]
    inputs += [f"Its load is delivered by {part.delivered_by}."] * bool(part.delivered_by)
    assumptions = ("The parts are loaded with the motor's whole rated torque. Inertia and heating are left out.",)
    warnings = (warning,) * (abs(part.rated_torque / plate - 1) > 0.03)
    return Calculation(sheet.found, tuple(inputs), assumptions, warnings, partial(_draw, sheet))


def _draw(sheet: Worksheet, job: Job) -> None:
    stations = {"motor": (sheet["T"], sheet["omega"]), "output": (sheet["T_o"], sheet["omega_o"])}
    if "load_power" in sheet.found:
        stations["the load needs"] = sheet["T_l"], sheet["omega_l"]
    with job.panels("sketch", "The flow of power, in steady running.", height=1.3) as (axes,):
        for place, (name, (torque, speed)) in enumerate(stations.items()):
            figures = ((torque * speed / 1e6, "kW"), (torque / 1e3, "N·m"), (speed * 30 / math.pi, "rpm"))
            text = "\n".join([name, *(figure_in(job.settings.units, *own) for own in figures)])
            axes.text(place, 0, text, ha="center", va="center", bbox={"facecolor": "0.85", "pad": 8})
            if place:
                axes.annotate(
                    "", (place - 0.3, 0), (place - 0.7, 0), arrowprops={"arrowstyle": "-|>", "color": "black"}
                )
        axes.set(xlim=(-0.5, len(stations) - 0.5), ylim=(-1, 1))
        axes.set_axis_off()


def _demand(sheet: Worksheet, part: Drive) -> None:
    if not (part.hoist or part.cut or part.load_torque):
        return
    torque, speed = part._delivered or (sheet["T_o"], sheet["omega_o"])
    sheet.given("delivered_speed", "rpm", "omega_d", speed, "at the end of the train")
    efficiency = part.load_efficiency * torque * speed / (sheet["T"] * part.speed)
    sheet.given("train_efficiency", "", "eta_t", efficiency, "from the motor's shaft to the load")
    if hoist := part.hoist:
        sheet.numbers |= {"W": hoist.weight, "h": hoist.height, "t": hoist.time, "D": hoist.drum_diameter}
        sheet.step("load_torque", "N*m", "T_l = W * D / 2", "on the drum")
        sheet.step("load_speed", "rpm", "omega_l = 2 * h / (t * D)", "of the drum, to lift in the time")
    elif cut := part.cut:
        sheet.numbers |= {"F": cut.force, "mu": cut.friction, "D": cut.disc_diameter, "omega_l": cut.speed or speed}
        sheet.step("cutting_force", "N", "F_c = mu * F", "at the disc's rim")
        sheet.step("load_torque", "N*m", "T_l = F_c * D / 2", "on the disc")
    else:
        sheet.numbers |= {"T_l": part.load_torque or 0, "omega_l": speed}
    sheet.step("load_power", "kW", "P_l = T_l * omega_l", "at the load")
    sheet.result("power_needed", "kW", "P_n = P_l / eta_t", "at the motor's shaft")
    sheet.factor("motor_factor", "n = P / P_n", "rated power over power_needed")
    if part.delivered_by or part.ratio != 1 or part.load_torque:
        sheet.factor("torque_factor", "n = eta_t * T * omega / (omega_d * T_l)", "the torque delivered over the load's")
        sheet.result("speed_ratio", "", "s = omega_d / omega_l", "the speed delivered over the one wanted", None)
