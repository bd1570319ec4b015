"""What a run finds. `Result.to_dict` is results.json; values are in mm, N, MPa, N*m, Hz, rad and degC."""

import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from .errors import InputError, Problem
from .settings import Settings

Convergence = Literal["converged", "not_converged", "singular"]
Agreement = Literal["agrees", "conservative", "unconservative", "differs", "inconclusive"]
ClaimStatus = Literal["reproduced", "differs", "reference_only"]
RequirementStatus = Literal["pass", "fail", "undecided"]


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """One quantity by formula and by FE, with its verdicts. What does not apply is None."""

    unit: str
    formula: float | None = None
    method: str | None = None
    equation: str | None = None
    """The formula as Python writes arithmetic, where it is one equation."""
    numbers: dict[str, float] | None = None
    """What its symbols stand for, in N, mm, MPa, tonnes, seconds and radians."""
    fe: float | None = None
    fe_error: float | None = None
    """The absolute half-width of the discretisation error bar."""
    convergence: Convergence | None = None
    location: tuple[float, ...] | None = None
    """Where FE finds the value, as x, y and z in the part's own frame."""
    agreement: Agreement | None = None
    claim: float | None = None
    claim_relation: str | None = None
    """"=" for a figure, or the sign of a bound."""
    claim_status: ClaimStatus | None = None
    requirement: str | None = None
    requirement_status: RequirementStatus | None = None
    intermediate: bool = False
    """A step on the way to another quantity, such as an endurance limit."""
    warnings: tuple[str, ...] = ()
    """Reasons to doubt a value, such as a formula used outside its range."""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class MeshLevel:
    """One mesh of a study."""

    size: float
    """The element size, in mm, where the study looks."""
    unknowns: int
    elements: int
    quality: float
    """The lowest ratio of least to greatest Jacobian in any element: 1 is undistorted, 0 degenerate."""
    imbalance: float
    """The force left unbalanced by the solution, as a share of the load."""


@dataclass(frozen=True, kw_only=True)
class Trace:
    """One quantity over the meshes of a study, coarsest first."""

    values: tuple[float, ...]
    error: float | None
    convergence: Convergence
    order: float | None = None
    """The observed order. It and the next two are None unless the last three values settle monotonically."""
    extrapolated: float | None = None
    gci: float | None = None
    """The grid convergence index of the finest mesh, as a share of its value."""


@dataclass(frozen=True, kw_only=True)
class Study:
    """One FE model, refined until its quantities met the tolerance or the budget was spent."""

    name: str
    levels: tuple[MeshLevel, ...]
    traces: dict[str, Trace]
    stopped: str | None = None
    """Why refinement ended short of the tolerance."""


@dataclass(frozen=True, kw_only=True)
class PartResult:
    """Everything found for one part."""

    kind: str
    quantities: dict[str, Quantity]
    remarks: tuple[str, ...] = ()
    """Findings that are no number, such as a recommended way to assemble."""
    inputs: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    studies: tuple[Study, ...] = ()
    files: tuple[str, ...] = ()
    """Relative to the output folder."""
    input_hash: str = ""
    error: str | None = None
    """Why FE or its output failed. The formulas' results stand."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The result of a case."""

    format: int = 1
    title: str
    parts: dict[str, PartResult]
    settings: Settings = field(default_factory=Settings)
    versions: dict[str, str] = field(default_factory=dict)
    input_hash: str = ""
    """SHA-256 of every part's values, materials and CAD, as they were understood."""
    folder: str = ""
    """Where the result was written, as an absolute path. It is not stored, so that the folder can move."""

    @property
    def exit_status(self) -> int:
        """0 if every requirement holds, 1 if one fails or is undecided, 3 if a computation failed."""
        if any(part.error for part in self.parts.values()):
            return 3
        quantities = [quantity for part in self.parts.values() for quantity in part.quantities.values()]
        unmet = any(q.requirement_status in ("fail", "undecided") for q in quantities)
        disputed = any(q.claim_status == "differs" or q.agreement == "unconservative" for q in quantities)
        return int(unmet or (self.settings.strict and disputed))

    def meshes(self, part: str | None = None) -> dict[str, Any]:
        """The fields as PyVista grids, by their file's path in the folder without its suffix: "shaft/section"."""
        import pyvista

        files = (file for own in ([self.parts[part]] if part else self.parts.values()) for file in own.files)
        return {
            file.removesuffix(".vtu"): pyvista.read(Path(self.folder, file)) for file in files if file.endswith(".vtu")
        }

    def _repr_html_(self) -> str:
        from . import customary, wording

        return wording.as_html(customary.shown(self))

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        stored = asdict(self, dict_factory=lambda pairs: {key: _listed(value) for key, value in pairs})
        del stored["folder"]
        return stored


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The result that a folder holds. Its results.json may be named instead."""
    from pydantic import TypeAdapter

    path = Path(folder) if Path(folder).is_file() else Path(folder, "results.json")
    try:
        result = TypeAdapter(Result).validate_json(path.read_bytes())
    except OSError as error:
        raise InputError(
            str(path), [Problem("", f"it cannot be read: {error.strerror}. Name the folder that verify wrote.")]
        ) from None
    except ValueError:
        raise InputError(str(path), [Problem("", "it is not a result of mechproof, or is damaged.")]) from None
    if result.format != 1:
        raise InputError(str(path), [Problem("format", f"this version reads format 1, not {result.format}.")])
    return replace(result, folder=str(path.parent.absolute()))


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value
