"""The AGMA 2001 rating of a spur pair, with every factor shown and open to override."""

import math
from dataclasses import dataclass
from functools import cached_property

from ...formulas import agma, tooth_form
from ...model.spur_pair import MEMBERS, Rating
from ..job import Formula, factor_formula
from .drive import SpurDrive

_GIVEN = "given in the case"
_SYMBOLS = {"K_o": "ko", "K_v": "kv", "K_m": "km", "Z_E": "ze", "Z_R": "zr", "I": "i"}
_SYMBOLS |= {"K_s": "{}.ks", "K_B": "{}.kb", "J": "{}.j"}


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
        if not table.km:
            terms = {"C_mc": cmc, "C_pf": cpf, "C_pm": cpm, "C_ma": cma, "C_e": ce}
            found["km"] = found["km"].showing("K_m = 1 + C_mc * (C_pf * C_pm + C_ma * C_e)", **terms)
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
        own, name = self.drive.part.members[member], MEMBERS[member]
        bending, contact = agma.allowable_stresses(own.hardness, own.grade) if own.hardness else (None, None)
        bending, contact, derating = (
            own.bending_allowable or bending,
            own.contact_allowable or contact,
            self.value("kr", "kt"),
        )
        return (
            bending and bending * (0.7 if own.idler else 1) * self.value(f"{name}.yn") / derating,
            contact and contact * self.value(f"{name}.zn", f"{name}.ch") / derating,
        )

    def quantities(self) -> dict[str, Formula]:
        part, found = self.drive.part, dict(self.factors)
        load = 2 * part.input_torque / self.pinion_diameter / part.face_width
        found["pitch_line_speed"] = Formula("m/s", self.pitch_speed, "on the working pitch circle", None, True)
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
                    how = (
                        "St YN / (KT KR)" + ", times 0.7 for an idler" * own.idler
                        if kind == "bending"
                        else "Sc ZN CH / (KT KR)"
                    )
                    found[f"{name}.{kind}_strength"] = Formula("MPa", strength, how, "lower", True, warnings)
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
        return {
            "j": _factor(
                own.j, j, f"AGMA 908, from the tooth's outline, for {table.loading.replace('_', '-')} loading"
            ),
            "ks": _factor(own.ks, agma.size_factor(part.face_width, gear.module, lewis), "size factor, after Shigley"),
            "kb": _factor(own.kb, agma.rim_factor(backup), f"rim factor, for a backup ratio of {backup:.3g}"),
            "yn": _factor(own.yn, yn, f"for {max(cycles, 3e6):.3g} cycles"),
            "zn": _factor(own.zn, zn, f"for {cycles:.3g} cycles"),
            "ch": _factor(
                own.ch,
                agma.hardness_ratio_factor(harder, max(own.teeth / part.pinion.teeth, 1)),
                "hardness ratio factor",
            ),
        }
