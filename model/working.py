"""An equation with its numbers, written as Python writes arithmetic. The product's own text is all that it reads."""

import ast
import math
import operator
from collections.abc import Mapping
from typing import Any

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda top, bottom: top / bottom if bottom else math.copysign(math.inf, top),
    ast.Pow: math.pow,
}
_FUNCTIONS: dict[str, Any] = {"min": min, "max": max, "abs": abs} | {
    name: getattr(math, name)
    for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "ceil")
}

PER_BASE_UNIT = {
    "N*m": 1e-3,
    "kW": 1e-6,
    "rpm": 30 / math.pi,
    "m/s": 1e-3,
    "kg": 1e3,
    "h": 1 / 3600,
    "MPa*m^0.5": 1e-3**0.5,
}
"""What a value in N, mm, tonnes, seconds and radians is multiplied by, for the units that differ from those."""


def sides(equation: str) -> tuple[str, ast.expr]:
    """The symbol that an equation defines, and its expression."""
    symbol, _, expression = equation.partition(" = ")
    return symbol, ast.parse(expression, mode="eval").body


def symbols(equation: str) -> list[str]:
    """Those that its expression needs."""
    names = (node.id for node in ast.walk(sides(equation)[1]) if isinstance(node, ast.Name))
    return [name for name in dict.fromkeys(names) if name not in _FUNCTIONS and name != "pi"]


def evaluate(equation: str, numbers: Mapping[str, float]) -> float:
    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(int() | float() as number):
                return number
            case ast.Name(name):
                return math.pi if name == "pi" else numbers[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(left, sign, right):
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(ast.Name(name), arguments):
                return _FUNCTIONS[name](*map(value, arguments))
        raise ValueError(f"{equation} is not arithmetic")

    return float(value(sides(equation)[1]))
