"""The AGMA 2001 rating of a spur pair, with every factor shown and open to override."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...formulas import agma, tooth_form
from ...model import working
from ...model.spur_pair import MEMBERS, Rating
from ..job import Formula, factor_formula
from ..worksheet import explained
from .drive import SpurDrive

_GIVEN = "given in the case"
_SYMBOLS = {"K_o": "ko", "K_v": "kv", "K_m": "km", "Z_E": "ze", "Z_R": "zr", "I": "i"}
_SYMBOLS |= {"K_s": "{}.ks", "K_B": "{}.kb", "J": "{}.j"}
_PAIR = """
    kv: K_v = (1 + sqrt(v / 5) / (50 + 56 * (1 - (12 - Q) ** (2 / 3) / 4))) ** ((12 - Q) ** (2 / 3) / 4)
    cpf: C_pf = max(b / (10 * d), 0.05) - 0.025
    cpf: C_pf = max(b / (10 * d), 0.05) - 0.0375 + 0.0125 * b / 25.4
    cpf: C_pf = max(b / (10 * d), 0.05) - 0.1109 + 0.0207 * b / 25.4 - 0.000228 * (b / 25.4) ** 2
    cma: C_ma = A + B * b / 25.4 + C * (b / 25.4) ** 2
    km: K_m = 1 + C_mc * (C_pf * C_pm + C_ma * C_e)
    i: I = u * cos(phi_w) * sin(phi_w) / (2 * (u + 1))
    ze: Z_E = sqrt(1 / (pi * ((1 - nu_1**2) / E_1 + (1 - nu_2**2) / E_2)))
"""
_OWN = """
    ks: K_s = max(1.192 * (b * m * sqrt(Y) / 25.4**2) ** 0.0535, 1)
    kb: K_B = 1.6 * log(2.242 / m_B)
    yn: Y_N = 1.3558 * max(N, 3e6) ** -0.0178
    yn: Y_N = 1.6831 * max(N, 3e6) ** -0.0323
    zn: Z_N = 1.4488 * N ** -0.023
    zn: Z_N = 2.466 * max(N, 1e4) ** -0.056
    ch: C_H = 1 + (0.00898 * min(H, 1.7) - 0.00829) * (u - 1)
"""
_STRENGTHS = {"bending": "S = k * S_t * Y_N / (K_T * K_R)", "contact": "S = S_c * Z_N * C_H / (K_T * K_R)"}


def _factor(given: float | None, computed: float, method: str, doubt: str = "") -> Formula:
    warnings = (doubt,) if doubt and not given else ()
    return Formula("", given or computed, _GIVEN if given else method, None, True, warnings)


@dataclass(frozen=True)
class Agma:
    """The rating of one drive."""

    drive: SpurDrive

    @property
    def table(self) -> Rating:
        return self.drive.part.rating or Rating()

    @property
    def pinion_diameter(self) -> float:
        """Of the working pitch circle."""
        return 2 * self.drive.pair.gears[0].base_radius / math.cos(self.drive.pair.working_angle)

    @property
    def pitch_speed(self) -> float:
        return (self.drive.part.speed or 0) * self.pinion_diameter / 2000

    @cached_property
    def factors(self) -> dict[str, Formula]:
        """Those of the pair, and those of each gear under its name."""
        table, part, pair = self.table, self.drive.part, self.drive.pair
        width, ratio = part.face_width, part.wheel.teeth / part.pinion.teeth
        smaller = self.pinion_diameter * min(ratio, 1)
        kv, fastest = agma.dynamic_factor(self.pitch_speed, table.quality)
        too_fast = f"Kv is used outside its range: Qv {table.quality:g} holds to {fastest:.3g} m/s." * (
            self.pitch_speed > fastest
        )
        too_wide = "Cpf is used outside its range: the face is over twice the pinion's diameter." * (
            width > 2 * smaller
        )
        modulus = self.drive.contact_modulus
        found = {
            "ko": _factor(table.ko, 1, "overload factor, for a smooth drive"),
            "kv": _factor(table.kv, kv, f"dynamic factor, for Qv {table.quality:g}", too_fast),
            "cmc": _factor(table.cmc, 1, "lead correction factor, for uncrowned teeth"),
            "cpf": _factor(
                table.cpf,
                agma.pinion_proportion_factor(width, smaller),
                "pinion proportion factor",
                too_wide,
            ),
            "cpm": _factor(table.cpm, 1, "pinion proportion modifier, for a pinion near mid-span"),
            "cma": _factor(
                table.cma, agma.alignment_factor(width, table.enclosure), f"alignment factor, {table.enclosure}"
            ),
            "ce": _factor(table.ce, 1, "alignment correction, for gears not adjusted or lapped"),
            "i": _factor(
                table.i, agma.pitting_geometry_factor(pair.working_angle, ratio), "geometry factor, at the pitch point"
            ),
            "ze": _factor(table.ze, math.sqrt(modulus / math.pi), "elastic coefficient, in √MPa"),
            "zr": _factor(table.zr, 1, "surface condition factor"),
            "kr": _factor(
                table.kr, agma.reliability_factor(table.reliability), f"for a reliability of {table.reliability:g}"
            ),
            "kt": _factor(table.kt, 1, "temperature factor, for oil up to 120 °C"),
        }
        cmc, cpf, cpm, cma, ce = (found[name].value or 0 for name in ("cmc", "cpf", "cpm", "cma", "ce"))
        found["km"] = _factor(table.km, 1 + cmc * (cpf * cpm + cma * ce), "1 + Cmc (Cpf Cpm + Cma Ce)")
        numbers = {"C_mc": cmc, "C_pm": cpm, "C_e": ce, "v": 1000 * self.pitch_speed, "Q": table.quality}
        numbers |= dict(zip("ABC", agma.ALIGNMENT[table.enclosure], strict=True))
        for number, material in enumerate(self.drive.materials, start=1):
            numbers |= {f"E_{number}": material.youngs_modulus, f"nu_{number}": material.poisson}
        found = explained(found, _PAIR, b=width, d=smaller, u=ratio, phi_w=pair.working_angle, **numbers)
        for member, name in enumerate(MEMBERS):
            found |= {f"{name}.{key}": formula for key, formula in self._own_factors(member).items()}
        return found

    def value(self, *names: str) -> float:
        """The product of some factors."""
        return math.prod(self.factors[name].value or 0 for name in names)

    def service(self, member: int) -> float:
        """Ko Kv Ks Km: what the nominal load is multiplied by, for the formula and for FE alike."""
        return self.value("ko", "kv", "km", f"{MEMBERS[member]}.ks")

    def strengths(self, member: int) -> tuple[float | None, float | None]:
        """The corrected bending and contact strength, where the case says enough to know them."""
        terms = self._strength_terms(member)
        bending, contact = (working.evaluate(equation, terms) or None for equation in _STRENGTHS.values())
        return bending, contact

    def _strength_terms(self, member: int) -> dict[str, float]:
        own, name = self.drive.part.members[member], MEMBERS[member]
        bending, contact = agma.allowable_stresses(own.hardness, own.grade) if own.hardness else (0, 0)
        keys = {"Y_N": f"{name}.yn", "Z_N": f"{name}.zn", "C_H": f"{name}.ch", "K_T": "kt", "K_R": "kr"}
        terms = {"S_t": own.bending_allowable or bending, "S_c": own.contact_allowable or contact}
        return terms | {"k": 0.7 if own.idler else 1} | {symbol: self.value(key) for symbol, key in keys.items()}

    def quantities(self) -> dict[str, Formula]:
        part, found = self.drive.part, dict(self.factors)
        load = 2 * part.input_torque / self.pinion_diameter / part.face_width
        found["pitch_line_speed"] = Formula("m/s", self.pitch_speed, "on the working pitch circle", None, True).showing(
            "v = omega * d / 2", omega=part.speed or 0, d=self.pinion_diameter
        )
        for member, (name, gear) in enumerate(zip(MEMBERS, self.drive.pair.gears, strict=True)):
            own, loaded = part.members[member], load * self.service(member)
            lewis = (
                agma.lewis_velocity_factor(self.pitch_speed, self.table.finish)
                * load
                / gear.module
                / tooth_form.lewis_factor(gear)
            )
            bending = loaded * self.value(f"{name}.kb") / (gear.module * self.value(f"{name}.j"))
            contact = self.value("ze") * math.sqrt(loaded * self.value("zr") / (self.pinion_diameter * self.value("i")))
            numbers = {symbol: self.value(key.format(name)) for symbol, key in _SYMBOLS.items()}
            numbers |= {
                "W_t": load * part.face_width,
                "b": part.face_width,
                "m": gear.module,
                "d": self.pinion_diameter,
            }
            numbers |= {
                "K": agma.lewis_velocity_factor(self.pitch_speed, self.table.finish),
                "Y": tooth_form.lewis_factor(gear),
            }
            found[f"{name}.lewis_stress"] = Formula(
                "MPa", lewis, f"Lewis, with Barth's factor for {self.table.finish} teeth"
            ).showing("sigma = K * W_t / (b * m * Y)", **numbers)
            found[f"{name}.bending_stress"] = Formula("MPa", bending, "AGMA: Wt Ko Kv Ks Km KB / (b m J)").showing(
                "sigma = W_t * K_o * K_v * K_s * K_m * K_B / (b * m * J)", **numbers
            )
            found[f"{name}.contact_stress"] = Formula(
                "MPa", contact, "AGMA: ZE √(Wt Ko Kv Ks Km ZR / (d b I))"
            ).showing("sigma_c = Z_E * sqrt(W_t * K_o * K_v * K_s * K_m * Z_R / (d * b * I))", **numbers)
            is_outside = own.hardness and not 150 <= own.hardness <= 450
            doubt = ("The allowable stress is used outside its range: through-hardened steel of 150 to 450 HB.",)
            givens = own.bending_allowable, own.contact_allowable
            for kind, stress, strength, given in zip(
                ("bending", "contact"), (bending, contact), self.strengths(member), givens, strict=True
            ):
                if strength:
                    warnings = (
                        doubt if not given and (is_outside or not self.drive.materials[member].resembles_steel) else ()
                    )
                    how = "AGMA" + "; k is 0.7 for an idler" * (kind == "bending")
                    found[f"{name}.{kind}_strength"] = Formula("MPa", strength, how, "lower", True, warnings).showing(
                        _STRENGTHS[kind], **self._strength_terms(member)
                    )
                    found[f"{name}.{kind}_factor"] = factor_formula(
                        stress / strength, f"{kind}_strength over {kind}_stress"
                    ).showing("n = S / sigma", S=strength, sigma=stress)
        return found

    def _own_factors(self, member: int) -> dict[str, Formula]:
        part, pair, table = self.drive.part, self.drive.pair, self.table
        gear, own = pair.gears[member], part.members[member]
        roll = gear.tip_roll if table.loading == "tip" else pair.true_single_roll(member)
        lewis, cycles = tooth_form.lewis_factor(gear), table.cycles * part.pinion.teeth / own.teeth
        backup = (own.rim_thickness or gear.root_radius - own.bore / 2) / (gear.tip_radius - gear.root_radius)
        yn, zn = agma.cycle_factors(cycles, critical=table.critical)
        harder = part.pinion.hardness / own.hardness if part.pinion.hardness and own.hardness else 1
        j = tooth_form.agma_j(gear, roll, pair.working_angle)
        ratio = max(own.teeth / part.pinion.teeth, 1)
        found = {
            "j": _factor(
                own.j, j, f"AGMA 908, from the tooth's outline, for {table.loading.replace('_', '-')} loading"
            ),
            "ks": _factor(own.ks, agma.size_factor(part.face_width, gear.module, lewis), "size factor, after Shigley"),
            "kb": _factor(own.kb, agma.rim_factor(backup), f"rim factor, for a backup ratio of {backup:.3g}"),
            "yn": _factor(own.yn, yn, f"for {max(cycles, 3e6):.3g} cycles"),
            "zn": _factor(own.zn, zn, f"for {cycles:.3g} cycles"),
            "ch": _factor(own.ch, agma.hardness_ratio_factor(harder, ratio), "hardness ratio factor"),
        }
        return explained(
            found, _OWN, b=part.face_width, m=gear.module, Y=lewis, m_B=backup, N=cycles, H=harder, u=ratio
        )
