"""Builds cases for the tests. Plain numbers under the keys in LENGTHS are in mm."""

import tomllib
from pathlib import Path

import mechproof

DATA = Path(__file__).with_name("data")
LENGTHS = {"at", "length", "diameter", "bore", "radius", "depth", "width", "pitch_diameter"}
YOUNG, POISSON, YIELD, ULTIMATE = 207e3, 0.3, 393.0, 470.0
SHEAR = YOUNG / (2 * (1 + POISSON))
STEEL = {"youngs_modulus": "207 GPa", "poisson": 0.3, "yield_strength": "393 MPa", "ultimate_strength": "470 MPa"}
HEAVY = STEEL | {"density": "7850 kg/m^3"}
DENSITY = 7.85e-9
CLAMP = {"name": "clamp", "at": 0, "kind": "fixed"}


def with_units(table):
    return {k: f"{v} mm" if k in LENGTHS and not isinstance(v, str) else v for k, v in table.items()}


def shaft(segments, features=(), supports=(CLAMP,), loads=(), steel=STEEL, **keys):
    """A case with one part, "shaft". Segments are (length, diameter) or (length, diameter, bore)."""
    tables = {
        "segments": [dict(zip(("length", "diameter", "bore"), segment, strict=False)) for segment in segments],
        "features": features,
        "supports": supports,
        "loads": loads,
    }
    part = {"kind": "shaft", "material": "steel"} | {k: list(map(with_units, v)) for k, v in tables.items()} | keys
    return {"format": 1, "materials": {"steel": steel}, "parts": {"shaft": part}}


def bearings(*places):
    return [{"name": "ABCD"[i], "at": x, "kind": "roller" if i else "pinned"} for i, x in enumerate(places)]


def shoulder(at, radius, name="N", **keys):
    return {"name": name, "kind": "shoulder", "at": at, "radius": radius} | keys


def groove(at, depth, width, radius, name="N", **keys):
    return {"name": name, "kind": "groove", "at": at, "depth": depth, "width": width, "radius": radius} | keys


def keyseat(at, length, width, depth, radius, name="K", **keys):
    sizes = {"length": length, "width": width, "depth": depth, "radius": radius}
    return {"name": name, "kind": "keyseat", "at": at} | sizes | keys


def section(at, name="S", **keys):
    return {"name": name, "kind": "section", "at": at} | keys


def stepped(small, large, radius, **keys):
    """A cantilever with a shoulder N, far from both ends."""
    return shaft([(3 * large, large), (3 * large, small)], [shoulder(3 * large, radius)], **keys)


def assert_in_bar(quantity, true, within, slack=0.0):
    """Converged, close to the true value, and with that value in the bar. `slack` is the true value's own doubt."""
    assert quantity.convergence == "converged"
    assert abs(quantity.fe / true - 1) <= within
    assert abs(quantity.fe - true) <= quantity.fe_error + slack * true


def spur(pinion=(), wheel=(), **keys):
    """The pair of 15 and 36 teeth, with keys changed; None removes one."""
    case = tomllib.loads((DATA / "spur-pair.toml").read_text(encoding="utf-8"))
    part = case["parts"]["gears"]
    part |= {"pinion": part["pinion"] | dict(pinion), "wheel": part["wheel"] | dict(wheel)} | keys
    return case | {"parts": {"gears": {key: value for key, value in part.items() if value is not None}}}


def one(kind, /, **keys):
    """A case with one part, "part"; "steel" is defined."""
    return {"format": 1, "materials": {"steel": HEAVY}, "parts": {"part": {"kind": kind} | keys}}


def solid(shape, restraints=(), loads=(), **keys):
    return one("solid", shape=shape, material="steel", restraints=list(restraints), loads=list(loads), **keys)


def point(*coordinates):
    return [f"{x} mm" for x in coordinates]


def example(name):
    """A bundled case's tables, to change."""
    return tomllib.loads(mechproof.examples()[name].read_text(encoding="utf-8"))
