"""Seeded random housings: open or covered, sharp or filleted, with parallel or crossed shafts."""

from typing import Any

import numpy as np

from common import in_mm


def random_housing(seed: int) -> dict[str, Any]:
    """A case that may or may not be valid."""
    random = np.random.default_rng(seed)
    size = round(80 * 6 ** random.random())
    length, width, height = (size * random.uniform(0.8, 1.5, 3)).round()
    wall, bore = round(size * random.uniform(0.03, 0.08), 1), round(size * random.uniform(0.12, 0.2))

    def force() -> dict[str, str]:
        return {key: f"{size**2 / 10 * random.normal():.0f} N" for key in ("fx", "fy", "fz")}

    shafts = [
        in_mm({"name": name, "axis": axis, "height": share * height, "bore": bore}) | {"near": force(), "far": force()}
        for name, axis, share in (("input", "x", 0.3), ("output", str(random.choice(["x", "y"])), 0.7))
    ]
    sizes = {"length": length, "width": width, "height": height, "wall": wall}
    sizes |= {"cover": wall * random.choice([0, 0.6, 1]), "fillet": wall * random.choice([0, 0.3, 0.6])}
    part = in_mm(sizes) | {"kind": "housing", "material": "SAE 1020", "shafts": shafts}
    if random.random() < 0.7:
        part["feet"] = in_mm({"width": size / 4, "thickness": 1.5 * wall, "hole": size / 14})
        part["held"] = str(random.choice(["feet", "bolts"]))
    if random.random() < 0.5:
        part["ribs"] = [in_mm({"wall": "+y", "offset": 0.33 * length, "thickness": wall, "depth": size / 8})]
    return {"format": 1, "parts": {"housing": part | {"analyses": ["modal" if seed % 3 == 2 else "static"]}}}
