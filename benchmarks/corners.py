"""Parts that are singular with a sharp corner and finite with a small radius, for validation.py."""

import cadquery as cq

from common import case, shoulder
from shapes import CLAMP, MIRRORS, Case, from_data, solid, stepped


def corners(radius: float) -> dict[str, tuple[Case, str]]:
    """Parts 10 mm thick with this radius in a corner that load passes, and the quantity that shows it."""

    def rounded(outline: list[tuple[float, float]], *places: tuple[float, float]) -> cq.Workplane:
        body = cq.Workplane().polyline(outline).close().extrude(4)
        for x, y in places if radius else ():
            body = body.edges("|Z").edges(cq.selectors.NearestToPointSelector((x, y, 2))).fillet(radius)
        return body

    pull, bend = [{"faces": ">X", "fx": "1 kN"}], [{"faces": ">X", "fy": "-50 N"}]
    strip, tee = [(0, 0), (60, 0), (60, 10)], [(0, -15), (10, -15), (10, 0), (50, 0), (50, 10), (10, 10), (10, 25)]
    bracket = rounded([(0, 0), (40, 0), (40, 10), (10, 10), (10, 40), (0, 40)], (10, 10))
    pulled = {
        "stepped plate": rounded([*strip, (30, 10), (30, 20), (0, 20)], (30, 10)),
        "V-notch of 60°": rounded([*strip, (32, 10), (30, 6.5), (28, 10), (0, 10)], (30, 6.5)),
        "kink of 30°": rounded([*strip, (30, 10), (20, 15.8), (0, 15.8)], (30, 10)),
        "square slot": rounded([*strip, (34, 10), (34, 7), (26, 7), (26, 10), (0, 10)], (34, 7), (26, 7)),
    }
    shapes = {name: solid(shape, MIRRORS, pull) for name, shape in pulled.items()} | {
        "L-bracket": solid(bracket, [{"faces": ">Y"}], bend),
        "T-joint": solid(rounded([*tee, (0, 25)], (10, 0), (10, 10)), CLAMP, bend),
        "round shoulder as a solid": solid(stepped(10, 16, radius), CLAMP, bend),
    }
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
