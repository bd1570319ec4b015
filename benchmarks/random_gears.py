"""Seeded random spur pairs, for their 2D roots and their contact."""

from typing import Any

import numpy as np

from common import in_mm


def random_pair(seed: int) -> dict[str, Any]:
    """A case that may or may not be valid."""
    random = np.random.default_rng(seed)
    module, pinion = float(random.choice([0.5, 2, 3, 10])), round(8 * 5 ** random.random())
    part: dict[str, Any] = in_mm(
        {"module": module, "face_width": 10 * module, "backlash": module * random.choice([0, 0.04])}
    )
    for name, teeth in (("pinion", pinion), ("wheel", min(round(pinion * 8 ** random.random()), 300))):
        root = module * (teeth - 3.2)
        part[name] = in_mm({"bore": root * random.uniform(0.2, 0.6)}) | {
            "teeth": teeth,
            "material": str(random.choice(["17CrNiMo6", "C86500"])),
            "profile_shift": float(random.choice([0, 0, round(random.uniform(-0.3, 0.5), 2)])),
            "idler": bool(random.random() < 0.3),
        }
        if teeth > 30 and random.random() < 0.4:
            part[name] |= in_mm({"rim_thickness": module * random.uniform(1, 3), "web_thickness": 2 * module})
    part |= {
        "kind": "spur_pair",
        "analyses": ["root_2d", "rating"] + ["contact"] * (seed % 2),
        "pressure_angle": f"{random.choice([14.5, 20, 20, 25])} deg",
        "tool_tip_radius": round(random.uniform(0.05, 0.38), 2),
        "torque": f"{random.uniform(10, 150) * 5 * module**3 * pinion:.0f} N*mm",
        "speed": "500 rpm",
        "fatigue": {},
    }
    return {"format": 1, "parts": {"gears": part}}
