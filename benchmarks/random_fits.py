"""Seeded random press fits with every option."""

from typing import Any

import numpy as np

from common import in_mm


def random_fit(seed: int) -> dict[str, Any]:
    """A case that may or may not be valid."""
    random = np.random.default_rng(seed)
    size = round(10 * 40 ** random.random())
    length, outer = size * 0.2 * 12 ** random.random(), size * 1.1 * 4 ** random.random()
    sizes = {"diameter": size, "length": length, "shaft_overhang": size * random.choice([0, 0.05, 1, 1])}
    part: dict[str, Any] = in_mm(sizes | {"shaft_bore": size * random.choice([0, 0, 0.1, 0.5, 0.85])}) | {
        "kind": "press_fit",
        "shaft_material": "SAE 1045",
        "hub_material": str(random.choice(["17CrNiMo6", "C86500", "grey iron class 40"])),
        "fit": str(random.choice(["H7/s6", "H7/u6", "H7/n6"])),
        "contact": str(random.choice(["frictionless", "coulomb"])),
    }
    shape = random.integers(3)
    if shape == 0:
        steps = [(0.35, size + (outer - size) * 0.4), (0.65, outer)]
        part["hub_segments"] = [in_mm({"length": share * length, "outer_diameter": step}) for share, step in steps]
    else:
        part |= in_mm({"hub_outer_diameter": outer})
    if shape == 1:
        boss, rim = (size + (outer - size) * share for share in (0.3, 0.8))
        part["web"] = in_mm({"boss_diameter": boss, "rim_bore": rim, "thickness": length / 4, "radius": size / 100})
    options = {
        "bore_edge": in_mm(
            {"kind": str(random.choice(["round", "chamfer"])), "size": size * random.uniform(0.002, 0.02)}
        ),
        "speed": f"{random.uniform(0.2, 4) * 1e6 / outer:.0f} rpm",
        "service_temperature": f"{random.uniform(-30, 120):.0f} degC",
        "bending_moment": f"{random.uniform(1, 15) * size**3:.0f} N*mm",
    }
    part |= {key: value for key, value in options.items() if random.random() < 0.4}
    return {"format": 1, "parts": {"fit": part | {"moment_path": str(random.choice(["shaft", "hub"]))}}}
