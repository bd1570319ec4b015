"""A shaft's CAD model, as the worker makes it."""

from ...geometry.cad import Cad
from ...model.shaft import Shaft
from ..job import MODELLER


def whole_solid(shaft: Shaft) -> Cad:
    return MODELLER.call("geometry.shaft:solid", shaft, 0.0, shaft.length)
