"""The module that checks each kind of part.

Each has `calculate(case, part)`. It may also have `linked(flow, part)` to follow references, `examine(case, part)` for
mistakes that only CAD shows, `measure(case, part, calculation, job)` for FE, `shape(case, part)` for its STEP file, and
`solid_models(case, part)` for solver decks.
"""

from typing import Any

from . import (
    bearing,
    belt_drive,
    bolt,
    drive,
    fracture_specimen,
    housing,
    key,
    lug,
    press_fit,
    resonance,
    shaft,
    solid,
    spur_pair,
    worm_set,
)

_MODULES = (
    shaft,
    press_fit,
    spur_pair,
    worm_set,
    housing,
    solid,
    resonance,
    drive,
    belt_drive,
    key,
    bearing,
    bolt,
    lug,
    fracture_specimen,
)

CHECKS: dict[str, Any] = {module.__name__.rpartition(".")[2]: module for module in _MODULES}
