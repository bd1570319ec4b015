"""Problems with known answers, and problems that are singular or only sharp, for validation.py."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cadquery as cq
from scipy.optimize import brentq
from scipy.special import spherical_jn

import nafems
from common import case, groove, shoulder

DATA = Path(__file__).resolve().parents[1] / "tests/data"
YOUNG, POISSON, DENSITY = 207e3, 0.3, 7.85e-9
SHEAR = YOUNG / (2 * (1 + POISSON))
STEEL = {"youngs_modulus": "207 GPa", "poisson": POISSON, "density": "7850 kg/m^3"}
STEEL |= {"yield_strength": "900 MPa", "ultimate_strength": "1000 MPa"}
MIRRORS = [{"faces": f"<{axis.upper()}", "fix": axis} for axis in "xyz"]
PLANE_STRAIN = [*MIRRORS, {"faces": ">Z", "fix": "z"}]
CLAMP = [{"faces": "<X"}]

Case = dict[str, Any]


@dataclass(frozen=True)
class Problem:
    """`answers` holds each reference as it is printed. A float is exact; text is good to half of its last digit."""

    name: str
    path: str
    source: str
    case: Case | Callable[[float], dict[str, Any]]
    answers: dict[str, float | str]
    doubt: float = 0.0
    """A further share by which the references may be off."""


def solid(shape: Any, restraints: list[Case], loads: list[Case], **keys: Any) -> Case:
    part = {"kind": "solid", "shape": shape, "material": "steel", "restraints": restraints, "loads": loads}
    return {"format": 1, "materials": {"steel": STEEL}, "parts": {"part": part | keys}}


def at(*coordinates: float) -> list[str]:
    return [f"{x} mm" for x in coordinates]


def probe(*coordinates: float) -> list[Case]:
    return [{"name": "P", "at": at(*coordinates)}]


def stepped(small: float, large: float, radius: float) -> cq.Workplane:
    step, foot, bulge = 2 * large, small / 2, radius * (1 - math.sqrt(0.5))
    outline = cq.Workplane().moveTo(0, 0).lineTo(0, large / 2).lineTo(step, large / 2)
    outline = outline.lineTo(step, foot + radius) if foot + radius < large / 2 else outline
    outline = outline.threePointArc((step + bulge, foot + bulge), (step + radius, foot)) if radius else outline
    return outline.lineTo(2 * step, foot).lineTo(2 * step, 0).close().revolve(360, (0, 0, 0), (1, 0, 0))


def from_data(name: str, **keys: Any) -> Case:
    tables = tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))
    next(iter(tables["parts"].values())).update(keys)
    return tables


def modal(segments: list[tuple[float, ...]], **keys: Any) -> Case:
    return case(segments, [], material="steel", supports=[], analyses=["modal"], **keys) | {
        "materials": {"steel": STEEL}
    }


_NOTCHES = (
    (shoulder, 20, 30, 1, "2.6919 2.2719 1.6159"),
    (shoulder, 20, 36, 1, "2.8395 2.3163 1.6367"),
    (shoulder, 40, 66, 1, "3.6311 2.9906 1.9754"),
    (shoulder, 23, 30, 3.5, "1.7671 1.5656 1.2647"),
    (groove, 16, 20, 1, "2.8643 2.3974 1.7190"),
)
_FREE = {"frequency_1": "5979.2", "frequency_3": "12959.8", "frequency_4": "17116.0", "frequency_6": "20729.5"}


def _shafts() -> list[Problem]:
    found = []
    for make, small, large, radius, values in _NOTCHES:
        answers: dict[str, Any] = {
            f"N.kt_{load}": kt for load, kt in zip(("tension", "bending", "torsion"), values.split(), strict=True)
        }
        name = f"{make.__name__} {small}/{large}, r {radius}"
        found.append(Problem(name, "harmonics", "NGSolve", make(small, large, radius), answers))
        found.append(Problem(name, "submodel", "NGSolve", make(small, large, radius, model="3d"), answers))
    keyseat = {"name": "K", "kind": "keyseat", "at": 130, "length": 140, "width": 12, "depth": 5, "radius": 0.4}
    return [
        *found,
        Problem("long keyseat", "submodel", "NGSolve", case([(260, 40)], [keyseat]), {"K.kt_torsion_mid": "2.767"}),
        Problem("free stepped shaft", "harmonic modes", "NGSolve", modal([(60, 30), (60, 20)]), _FREE),
        Problem("free stepped shaft", "3D modes", "NGSolve", modal([(60, 30), (60, 20)], model="3d"), _FREE),
    ]


def _solids() -> list[Problem]:
    box, found = cq.Workplane().box, []
    for (_, small, large, radius, values), load in zip(_NOTCHES, (1, 0, 2, 1), strict=False):
        nominal = (math.pi * small**2 / 4, math.pi * small**3 / 32, math.pi * small**3 / 16)[load]
        pull = {"faces": ">X", ("fx", "mz", "mx")[load]: f"{nominal:.9g} {'N*mm' if load else 'N'}"}
        name = f"shoulder {small}/{large}, r {radius}, in {('tension', 'bending', 'torsion')[load]}"
        found.append(
            Problem(
                name,
                "solid",
                "NGSolve",
                solid(stepped(small, large, radius), CLAMP, [pull]),
                {"peak_principal": values.split()[load]},
            )
        )
    plate = box(100, 25, 4, centered=False).cut(cq.Workplane().circle(12.5).extrude(5))
    tube = cq.Workplane().circle(20).circle(10).extrude(5).intersect(box(30, 30, 5, centered=False))
    ball = cq.Workplane().sphere(20).cut(cq.Workplane().sphere(10)).intersect(box(30, 30, 30, centered=False))
    inside = [{"near": at(6, 6, 3), "faces": "not %PLANE", "pressure": "60 MPa"}]
    twist, lamb = (
        [{"faces": ">X", "mx": "1 N*m"}],
        brentq(lambda x: x * spherical_jn(2, x, True) - spherical_jn(2, x), 2, 3),
    )
    square = 1 - 8 / math.pi**2 * sum(1 / (n**2 * math.cosh(n * math.pi / 2)) for n in range(1, 40, 2))
    square /= (1 - 192 / math.pi**5 * sum(math.tanh(n * math.pi / 2) / n**5 for n in range(1, 400, 2))) / 3
    bore = 60 * 10 / YOUNG * (5 / 3 + POISSON)
    return [
        *found,
        Problem("strip with a hole of half its width", "solid", "Howland", solid(plate, PLANE_STRAIN, [{"faces": ">X", "fx": "100 N"}]), {"peak_principal": "4.32"}, 0.007),
        Problem("thick tube under pressure", "solid", "Lamé", solid(tube, MIRRORS, inside, probes=probe(6, 8, 0)), {"peak_principal": 100.0, "peak_von_mises": 140.0, "P.ux": 0.6 * bore}),
        Problem("thick sphere under pressure", "solid", "Lamé", solid(ball, MIRRORS, inside), {"peak_principal": 300 / 7, "peak_von_mises": 720 / 7}),
        Problem("square bar in torsion", "solid", "Saint-Venant", solid(box(60, 10, 10, centered=False), CLAMP, twist, probes=probe(30, 10, 5)), {"P.principal": square}),
        Problem("elliptic bar in torsion", "solid", "Saint-Venant", solid(cq.Workplane("YZ").ellipse(8, 4).extrude(90), CLAMP, twist, probes=probe(45, 0, 4)), {"P.principal": 2000 / (math.pi * 8 * 16)}),
        Problem("free sphere", "solid's modes", "Lamb", solid(cq.Workplane().sphere(50), [], [], analyses=["modal"]), {"frequency_1": lamb / 50 * math.sqrt(SHEAR / DENSITY) / math.tau}),
        Problem("free stepped shaft", "solid's modes", "NGSolve", solid(stepped(20, 30, 0), [], [], analyses=["modal"]), _FREE),
        Problem("clamped rod, twisting", "solid's modes", "closed form", solid(cq.Workplane("YZ").circle(10).extrude(30), CLAMP, [], analyses=["modal"], modes=3), {"frequency_3": math.sqrt(SHEAR / DENSITY) / 120}),
    ]  # fmt: skip


def problems() -> list[Problem]:
    fit, fitted = (
        from_data("wheel-seat"),
        {"pressure_mid": "127.43", "pressure_mean": "136.87", "hub_hoop_stress": "163.0"},
    )
    roots = {"pinion.root_stress_2d": "36.39", "wheel.root_stress_2d": "31.23"}
    fv32, fv41 = (
        {f"frequency_{n}": f"{f:.6g}" for n, f in enumerate(nafems.by_ritz(name, len(printed), (45, 28)), start=1)}
        for name, printed in nafems.PRINTED.items()
    )
    specimen = {
        "kind": "fracture_specimen",
        "material": "SAE 1045",
        "width": "40 mm",
        "thickness": "10 mm",
        "crack": "20 mm",
        "force": "1 kN",
    }
    return [
        *_shafts(),
        *_solids(),
        Problem("press fit with overhang", "contact", "NGSolve", fit, fitted),
        Problem(
            "press fit with none",
            "contact",
            "Lamé",
            from_data("wheel-seat", shaft_overhang="0 mm"),
            {"pressure_mid": "132.158"},
        ),
        Problem("spur roots", "plane strain", "NGSolve", from_data("spur-pair"), roots),
        Problem(
            "C(T) at a/W 0.5",
            "J integral",
            "ASTM E399",
            {"format": 1, "parts": {"part": specimen}},
            {"shape_factor": "9.66"},
            0.005,
        ),
        Problem("NAFEMS LE1", "plane stress", "NAFEMS", nafems.le1, {"stress": "92.7"}),
        Problem("NAFEMS LE10", "solid", "NAFEMS", nafems.le10, {"P.syy": "-5.38"}),
        Problem("NAFEMS FV32", "plane modes", "Ritz", nafems.fv32, fv32),
        Problem("NAFEMS FV41", "harmonic modes", "Ritz", nafems.fv41, fv41),
    ]


def corners(radius: float) -> dict[str, tuple[Case, str]]:
    """Parts 10 mm thick with this radius in a corner that load passes, and the quantity that shows it."""

    def rounded(outline: list[tuple[float, float]], *places: tuple[float, float]) -> cq.Workplane:
        body = cq.Workplane().polyline(outline).close().extrude(4)
        for x, y in places if radius else ():
            body = body.edges("|Z").edges(cq.selectors.NearestToPointSelector((x, y, 2))).fillet(radius)
        return body

    pull, bend = [{"faces": ">X", "fx": "1 kN"}], [{"faces": ">X", "fy": "-50 N"}]
    shapes = {
        "L-bracket": solid(rounded([(0, 0), (40, 0), (40, 10), (10, 10), (10, 40), (0, 40)], (10, 10)), [{"faces": ">Y"}], bend),
        "stepped plate": solid(rounded([(0, 0), (60, 0), (60, 10), (30, 10), (30, 20), (0, 20)], (30, 10)), MIRRORS, pull),
        "V-notch of 60°": solid(rounded([(0, 0), (60, 0), (60, 10), (32, 10), (30, 6.5), (28, 10), (0, 10)], (30, 6.5)), MIRRORS, pull),
        "kink of 30°": solid(rounded([(0, 0), (60, 0), (60, 10), (30, 10), (20, 15.8), (0, 15.8)], (30, 10)), MIRRORS, pull),
        "square slot": solid(rounded([(0, 0), (60, 0), (60, 10), (34, 10), (34, 7), (26, 7), (26, 10), (0, 10)], (34, 7), (26, 7)), MIRRORS, pull),
        "T-joint": solid(rounded([(0, -15), (10, -15), (10, 0), (50, 0), (50, 10), (10, 10), (10, 25), (0, 25)], (10, 0), (10, 10)), CLAMP, bend),
        "round shoulder as a solid": solid(stepped(10, 16, radius), CLAMP, bend),
    }  # fmt: skip
    notch = {"name": "N", "at": 30, "radius": radius}
    turned = {
        "shaft's shoulder": shoulder(10, 16, radius),
        "flat groove": case([(60, 10)], [notch | {"kind": "groove", "depth": 1, "width": 2}]),
        "keyseat": case([(60, 10)], [notch | {"kind": "keyseat", "length": 8, "width": 3, "depth": 1.8}]),
    }
    edge = from_data("wheel-seat", **{"bore_edge": {"kind": "round", "size": f"{20 * radius} mm"}} if radius else {})
    found = {name: (own, "peak_von_mises") for name, own in shapes.items()}
    return (
        found | {name: (own, "N.kt_bending") for name, own in turned.items()} | {"hub's edge": (edge, "edge_pressure")}
    )
