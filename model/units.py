"""Reads a number and its unit as engineers type them, and converts to N, mm, MPa, seconds and radians.

pint sees only the unit: its own parser reads "7,5 mm" as 75 mm and evaluates arithmetic.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any


@dataclass(frozen=True)
class Dimension:
    """A kind of physical value: its name in messages, the unit that it is held in, and a unit to suggest."""

    name: str
    unit: str
    usual: str


LENGTH = Dimension("a length", "mm", "mm")
PER_LENGTH = Dimension("a number of teeth for each length", "1/mm", "/in")
FORCE = Dimension("a force", "N", "N")
MOMENT = Dimension("a moment", "N*mm", "N*m")
STRESS = Dimension("a stress", "MPa", "MPa")
DENSITY = Dimension("a density", "tonne/mm^3", "kg/m^3")
MASS = Dimension("a mass", "tonne", "kg")
INERTIA = Dimension("a moment of inertia", "tonne*mm^2", "kg*m^2")
STIFFNESS = Dimension("a stiffness", "N/mm", "N/um")
ANGLE = Dimension("an angle", "rad", "deg")
SPEED = Dimension("a speed of rotation", "rad/s", "rpm")
POWER = Dimension("a power", "N*mm/s", "kW")
TEMPERATURE = Dimension("a temperature", "degC", "degC")
AREA = Dimension("an area", "mm^2", "mm^2")
TIME = Dimension("a time", "s", "h")
INTENSITY = Dimension("a stress intensity", "MPa*mm^0.5", "MPa√m")
EXPANSION = Dimension("an expansion coefficient", "1/K", "/K")


@dataclass(frozen=True)
class Figure:
    """A typed value, and half a unit of its last printed digit, both converted."""

    value: float
    rounding: float


_NUMBER = re.compile(
    r"(?P<sign>[+-]?)\s*(?:"
    r"(?:(?P<whole>\d+)[ -])?(?P<top>\d+)/(?P<bottom>\d+)"
    r"|(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[\d.,]*\d\.?)(?P<exponent>[eE][+-]?\d{1,3})?"
    r")\s*(?P<unit>.*)",
    re.ASCII,
)
_UNIT = re.compile(r"(?:1?/)?[^\W\d]+(?:\^-?\d)?(?:[*/][^\W\d]+(?:\^-?\d)?){0,3}")
_ROOT = re.compile(
    r"(?P<stress>.+?)[ *.]*(?:(?:√|sqrt) ?\(?(?P<inside>\w+)\)?"
    r"|(?<=[ *.])(?P<before>mm|m|in) ?(?:\^|\*\*)?\(?(?:0[.,]5|1/2)\)?)"
)
_SPELLINGS = {
    word.casefold(): word
    for word in ("mm", "cm", "in", "kN", "kgf", "lbf", "kPa", "MPa", "GPa", "deg", "rad", "psi", "ksi", "kpsi", "Mpsi")
} | {
    "kw": "kW",
    "h": "hour",
    "hr": "hour",
    "hrs": "hour",
    "hp": "hp",
    "mil": "thou",
    "mils": "thou",
    "cv": "metric_horsepower",
    "rpm": "rpm",
    "rev": "turn",
    "degc": "degC",
    "degf": "degF",
}
_MOMENTS = {"nm": "N*m", "nmm": "N*mm", "knm": "kN*m", "kgfm": "kgf*m", "kgfcm": "kgf*cm"}
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "·": "*", "⋅": "*", "×": "*", "º": "°", "″": '"', "”": '"', "“": '"', "’": "'", "⁻": "-"}
)


def read(typed: object, dimension: Dimension) -> Figure:
    """The value of a text such as "7,5 cv" in the dimension's unit. ValueError says what is wrong with it."""
    if not isinstance(typed, str):
        if isinstance(typed, bool) or not isinstance(typed, int | float | Decimal):
            raise ValueError(f'{dimension.name} is wanted, as a number and a unit in quotes: "10 {dimension.usual}".')
        typed = str(typed)
    value, rounding, unit = _split(typed)
    if not unit:
        raise ValueError(f'{typed} has no unit. Give {dimension.name} with its unit: "{typed} {dimension.usual}".')
    converted = _convert(value, unit, dimension, typed)
    return Figure(converted, abs(_convert(value + rounding, unit, dimension, typed) - converted))


def read_number(typed: object) -> Figure:
    """A pure number, given as one or as text; text may end in a percent sign."""
    if isinstance(typed, bool) or not isinstance(typed, int | float | Decimal | str):
        raise ValueError("a number is wanted.")
    value, rounding, unit = _split(str(typed))
    if unit not in ("", "%"):
        raise ValueError(f'"{typed}" should be a pure number, with no unit.')
    scale = 0.01 if unit else 1.0
    return Figure(value * scale, rounding * scale)


def split(typed: str) -> tuple[float, str]:
    """A text's number, and its unit as it was typed."""
    value, _, unit = _split(typed)
    return value, unit


def _split(typed: str) -> tuple[float, float, str]:
    spaced = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", typed.translate(_SIGNS))
    # A superscript on a digit would otherwise fold into the number: 10³ is not 103.
    folded = unicodedata.normalize("NFKC", re.sub("(?<=[0-9])(?=[²³¹⁰-⁹])", "^", spaced))
    match = _NUMBER.fullmatch(" ".join(folded.replace("⁄", "/").split()))
    if not match:
        raise ValueError(f'"{typed}" does not start with a finite number.')
    if match["top"]:
        if not int(match["bottom"]):
            raise ValueError(f'"{typed}" divides by zero.')
        value, rounding = float(match["whole"] or 0) + float(match["top"]) / float(match["bottom"]), 0.0
    else:
        number = Decimal(_plain_digits(match["digits"], typed) + (match["exponent"] or ""))
        value, rounding = float(number), float(Decimal(5).scaleb(int(number.as_tuple().exponent) - 1))
    if not max(value, rounding) < 1e30:
        raise ValueError(f'"{typed}" is too large.')
    return -value if match["sign"] == "-" else value, rounding, match["unit"]


def _plain_digits(digits: str, typed: str) -> str:
    """Drops thousands separators and turns a decimal comma into a point, unless it could be either."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(
            f'the comma in "{typed}" could mean {digits.replace(",", ".")} or {digits.replace(",", "")}. '
            "Write the one that you mean."
        )
    digits = re.sub("[ ']", "", digits)
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d+)?", digits):
        return digits.replace(".", "").replace(",", ".")
    raise ValueError(f'"{typed}" does not start with a number that can be read.')


def _convert(value: float, unit: str, dimension: Dimension, typed: str) -> float:
    if dimension.name == INTENSITY.name:
        if not (match := _ROOT.fullmatch(unit)):
            raise ValueError(f'"{typed}" is not {dimension.name}. Use a unit such as {dimension.usual} or ksi√in.')
        length = _convert(1, match["inside"] or match["before"], LENGTH, typed) / (
            1 if "mm" in dimension.unit else 1000
        )
        return _convert(value, match["stress"], STRESS, typed) * math.sqrt(length)
    spelled = _spell(unit, dimension)
    if spelled == dimension.unit:
        return value
    # pint would read "grad" as gons and "Grad" as gigaradians.
    if not _is_unit(spelled) or "grad" in spelled.casefold():
        raise ValueError(
            f'the unit of "{typed}" is not known. For {dimension.name}, use one such as {dimension.usual}.'
        )
    if _same_kind(spelled, dimension.unit):
        return float(f"{_registry().Quantity(value, spelled).m_as(dimension.unit):.15g}")
    as_force = re.sub(r"\b(kg|lb)s?\b", r"\1f", spelled)
    if _same_kind(as_force, dimension.unit):
        raise ValueError(f'"{typed}" has a mass where a force belongs. Write {as_force} or use {dimension.usual}.')
    raise ValueError(f'"{typed}" is not {dimension.name}. Use a unit such as {dimension.usual}.')


def _spell(unit: str, dimension: Dimension) -> str:
    """Rewrites a typed unit the way that pint expects it."""
    unit = re.sub(r"°\s*([CF])\b", r"deg\1", unit).replace("°", "deg").replace('"', "in").replace("**", "^")
    unit = re.sub(r"\s*([*/^])\s*", r"\1", unit.strip().removesuffix("."))
    unit = re.sub(r"(?<=[^\W\d])(-?\d)\b", r"^\1", unit)
    unit = re.sub(r"[ .-](?=[^\W\d])", "*", unit)
    words = _SPELLINGS | (_MOMENTS if dimension == MOMENT else {})
    unit = re.sub(r"[^\W\d]+", lambda word: words.get(word[0].casefold(), word[0]), unit)
    if dimension.name == SPEED.name:
        # pint takes a hertz for one radian a second.
        unit = re.sub(
            r"^(?:[1rU]?/(min|s)|(min|s)\^-1)$",
            r"turn/\1\2",
            {"hz": "1/s", "khz": "turn/ms"}.get(unit.casefold(), unit),
        )
    if dimension == TEMPERATURE and unit in ("C", "F"):
        unit = f"deg{unit}"
    if dimension == EXPANSION:
        unit = re.sub(r"\bdeg([CF])\b", r"delta_deg\1", unit)
    return f"1{unit}" if unit.startswith("/") else unit


def _is_unit(spelled: str) -> bool:
    if not _UNIT.fullmatch(spelled):
        return False
    try:
        return math.isfinite(_registry().get_root_units(spelled)[0])
    except Exception:  # pint's parser raises errors of many unrelated types
        return False


def _same_kind(first: str, second: str) -> bool:
    """Compares root units, where the radian counts: dimensions alone would take a percent for an angle."""
    return _registry().get_root_units(first)[1] == _registry().get_root_units(second)[1]


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
