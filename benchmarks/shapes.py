"""Cases of one `solid`, as mappings."""

import math
import tomllib
from pathlib import Path
from typing import Any

import cadquery as cq

DATA = Path(__file__).resolve().parents[1] / "tests/data"
YOUNG, POISSON, DENSITY = 207e3, 0.3, 7.85e-9
SHEAR = YOUNG / (2 * (1 + POISSON))
STEEL = {"youngs_modulus": "207 GPa", "poisson": POISSON, "density": "7850 kg/m^3"}
STEEL |= {"yield_strength": "900 MPa", "ultimate_strength": "1000 MPa"}
MIRRORS = [{"faces": f"<{axis.upper()}", "fix": axis} for axis in "xyz"]
PLANE_STRAIN = [*MIRRORS, {"faces": ">Z", "fix": "z"}]
CLAMP = [{"faces": "<X"}]

Case = dict[str, Any]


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
