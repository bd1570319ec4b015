"""Seeded random shafts, some hollow, keyed, clamped or standing still."""

from typing import Any

import numpy as np

from common import case, in_mm


def random_shaft(seed: int, *, keyed: bool) -> dict[str, Any]:
    """A case that may or may not be valid."""
    random = np.random.default_rng(seed)
    size = round(8 * 20 ** random.random())
    bore = round(size * random.uniform(0.15, 0.7), 1) if random.random() < 0.3 else 0
    diameters = (size * random.uniform(1, 1.7, random.integers(1, 5))).round(1)
    lengths = (diameters * random.uniform(0.7, 4, len(diameters))).round()
    ends = np.concatenate([[0], lengths.cumsum()])
    features: list[dict[str, Any]] = [
        {"name": f"S{i}", "kind": "shoulder", "at": x, "radius": size * 0.004 * 60 ** random.random()}
        for i, x in enumerate(ends[1:-1])
        if random.random() < 0.92
    ]
    for kind in ["groove"] * (random.random() < 0.6) + ["keyseat"] * keyed:
        index = random.integers(len(lengths))
        diameter, at = diameters[index], ends[index] + lengths[index] * random.uniform(0.3, 0.7)
        radius = diameter * 0.005 * (20 if kind == "groove" else 8) ** random.random()
        if kind == "groove":
            sizes = {"depth": diameter * random.uniform(0.02, 0.12), "width": radius * random.choice([2, 3, 8])}
        else:
            width = diameter * random.uniform(0.2, 0.33)
            sizes = {"depth": width * random.uniform(0.45, 0.6), "width": width, "length": width * random.uniform(1, 6)}
        features.append({"name": kind, "kind": kind, "at": at, "radius": round(radius, 3) - 1e-3} | sizes)

    def place() -> float:
        return float(random.choice(ends)) if random.random() < 0.3 else round(ends[-1] * random.random(), 1)

    kinds = [["fixed"], ["pinned", "roller"], ["pinned", "roller", "roller"], ["fixed", "pinned"]][random.integers(4)]
    force, torque = 4 * size**2, 6 * size**3
    loads = [
        {"at": f"{place()} mm", "torque": f"{sign * torque} N*mm"}
        | {key: f"{force * random.normal():.1f} N" for key in ("fx", "fy", "fz") if random.random() < 0.6}
        for sign in (1, -1)
    ]
    return case(
        [(length, diameter, bore) for length, diameter in zip(lengths, diameters, strict=True)],
        features,
        supports=[in_mm({"name": f"R{i}", "kind": kind, "at": place()}) for i, kind in enumerate(kinds)],
        loads=loads,
        rotating=bool(random.random() < 0.7),
        load_ratio=float(random.choice([1, 1, 0, -1])),
        fatigue={"criterion": str(random.choice(["goodman", "gerber", "soderberg", "asme_elliptic"]))},
    )
