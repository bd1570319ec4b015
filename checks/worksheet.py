"""A calculation line by line, in which what the report typesets is the very equation that gave the number."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from ..model import working
from .job import Formula, factor_formula


class Worksheet:
    """Each line may use the symbols given at the start and those of the lines before, in N, mm, MPa, s and rad."""

    def __init__(self, **numbers: float) -> None:
        self.numbers = numbers
        self.found: dict[str, Formula] = {}

    def __getitem__(self, symbol: str) -> float:
        return self.numbers[symbol]

    def given(self, name: str, unit: str, symbol: str, value: float, method: str) -> None:
        """A step whose value comes from a table, a fit or the case."""
        self.numbers[symbol] = value
        self.found[name] = Formula(unit, value * working.PER_BASE_UNIT.get(unit, 1), method, None, True)

    def step(self, name: str, unit: str, equation: str, method: str) -> None:
        """A line on the way to a result."""
        self.given(name, unit, working.sides(equation)[0], working.evaluate(equation, self.numbers), method)
        self.found[name] = self.found[name].showing(equation, **self.numbers)

    def result(
        self, name: str, unit: str, equation: str, method: str, safe: Literal["higher", "lower"] | None = "higher"
    ) -> None:
        self.step(name, unit, equation, method)
        self.found[name] = replace(self.found[name], safe=safe, intermediate=False)

    def factor(self, name: str, equation: str, method: str) -> None:
        """A safety factor."""
        value = self.numbers[working.sides(equation)[0]] = working.evaluate(equation, self.numbers)
        formula = factor_formula(1 / value if value > 0 else float("inf"), method)
        self.found[name] = formula.showing(equation, **self.numbers) if value > 0 else formula

    def doubt(self, reason: str, *names: str) -> None:
        """Marks those of these lines that exist as erring on the unsafe side."""
        self.found |= {name: self.found[name].doubted(reason) for name in names if name in self.found}

    def forbid(self, name: str, instead: str) -> None:
        """No requirement may rest on this line."""
        self.found[name] = replace(self.found[name], instead=instead)


def explained(found: Mapping[str, Formula], lines: str, /, **numbers: float) -> dict[str, Formula]:
    """Values that were computed elsewhere, with their equations.

    Each line reads "quantity: equation", and may use the symbols of the lines before. A quantity shows the first of its
    equations that gives its value, so a fit in pieces lists them all, and a value given in the case shows none.
    """
    shown = dict(found)
    for line in lines.strip().splitlines():
        name, _, equation = line.strip().partition(": ")
        if (formula := shown.get(name)) is None or formula.value is None:
            continue
        value = formula.value / working.PER_BASE_UNIT.get(formula.unit, 1)
        with suppress(ArithmeticError, KeyError, ValueError):
            if not formula.equation and math.isclose(working.evaluate(equation, numbers), value, rel_tol=1e-7):
                shown[name] = formula.showing(equation, **numbers)
        numbers[working.sides(equation)[0]] = value
    return shown
