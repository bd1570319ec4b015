"""The four questions, kept apart: is FE trusted, does the formula hold, does the claim reproduce, does it pass."""

from collections.abc import Iterator, Mapping

from ..model.errors import Problem, suggestion
from ..model.expectations import Part, Statement, read_statement
from ..model.results import Agreement, ClaimStatus, Quantity, RequirementStatus
from ..model.settings import Settings
from .job import Formula, Measured


def expectation_problems(part: Part, formulas: Mapping[str, Formula]) -> Iterator[Problem]:
    """Mistakes in `claims`, `require` and `assumed`, which can be told once the part's quantities are known."""
    entries = [("claims", name, claim.value) for name, claim in part.claims.items()]
    entries += [("require", name, limit) for name, limit in part.require.items()]
    for table, name, typed in entries:
        key = f'{table}."{name}"'
        if name not in formulas:
            hint = "It needs fatigue.design_factor." if name.endswith(".least_diameter") else suggestion(name, formulas)
            yield Problem(key, f"this part has no such quantity. {hint}")
            continue
        try:
            statement = read_statement(typed, formulas[name].unit)
        except ValueError as error:
            yield Problem(key, str(error))
            continue
        if table == "require" and statement.relation == "=":
            yield Problem(key, f'a requirement is a bound in quotes, such as ">= {typed}" or "<= {typed}".')
        elif table == "require" and formulas[name].instead:
            yield Problem(key, formulas[name].instead)
    for index, assumption in enumerate(part.assumed):
        for name in assumption.affects or ():
            if name not in formulas:
                yield Problem(
                    f"assumed[{index}].affects", f'"{name}" is no quantity of this part. {suggestion(name, formulas)}'
                )


def judge(
    part: Part,
    formulas: Mapping[str, Formula],
    measured: Mapping[str, Measured],
    settings: Settings,
    *,
    fe_failed: bool,
) -> dict[str, Quantity]:
    """Sets formula, FE, claims and requirements side by side."""
    quantities = {}
    for name, formula in formulas.items():
        fe, claim, limit = measured.get(name), part.claims.get(name), part.require.get(name, formula.must)
        claimed = claim and read_statement(claim.value, formula.unit)
        notes = [*formula.notes, *(fe.notes if fe else ()), *([claim.note] if claim and claim.note else ())]
        claim_status: ClaimStatus | None = None
        if claim and claimed:
            rests_on = [a.input for a in part.assumed if a.affects is None or name in a.affects]
            notes += [f"The claim rests on an assumed input: {assumed}" for assumed in rests_on]
            claim_status = "reference_only" if claim.reference_only or rests_on else _claim_status(claimed, formula, fe)
        requirement_status = None
        if limit is not None:
            is_missing = fe_failed and fe is None and not formula.intermediate
            requirement_status = _requirement_status(read_statement(limit, formula.unit), formula, fe, is_missing)
        quantities[name] = Quantity(
            unit=formula.unit,
            formula=formula.value,
            method=formula.method,
            fe=fe and fe.value,
            fe_error=fe and fe.error,
            convergence=fe and fe.convergence,
            location=fe and fe.location,
            agreement=fe and agreement(formula, fe, settings.agreement),
            claim=claimed and claimed.figure.value,
            claim_relation=claimed and claimed.relation,
            claim_status=claim_status,
            requirement=limit,
            requirement_status=requirement_status,
            equation=formula.equation,
            numbers=formula.numbers,
            intermediate=formula.intermediate or bool(fe and fe.repeats),
            warnings=tuple(dict.fromkeys([*formula.warnings, *(fe.warnings if fe and not fe.repeats else ())])),
            notes=tuple(dict.fromkeys(notes)),
        )
    return quantities


def agreement(formula: Formula, fe: Measured, limit: float) -> Agreement | None:
    """Whether the formula lies within the limit of every value in the FE bar, or beyond it of all of them."""
    if formula.value is None or formula.partial or fe.value is None or fe.error is None:
        return None
    if not fe.sound:
        return "inconclusive"
    value = formula.value
    if max(abs(value), abs(fe.value)) <= fe.floor:
        return "agrees"
    sides = {int(value > end + limit * abs(end)) - int(value < end - limit * abs(end)) for end in _ends(fe)}
    if len(sides) > 1:
        return "inconclusive"
    if sides == {0}:
        return "agrees"
    if fe.pessimistic:
        return "inconclusive"
    if formula.safe is None:
        return "differs"
    return "conservative" if (sides == {1}) == (formula.safe == "higher") else "unconservative"


def _ends(fe: Measured | None) -> list[float]:
    return [fe.value - fe.error, fe.value + fe.error] if fe and fe.value is not None and fe.error is not None else []


def _claim_status(claim: Statement, formula: Formula, fe: Measured | None) -> ClaimStatus:
    """A claim is the user's working of the formula. Only where there is no formula is it set against FE."""
    if formula.value is not None and not (formula.partial and fe):
        return "reproduced" if claim.holds(formula.value) else "differs"
    if not formula.span and (fe is None or not (fe.sound or fe.convergence == "singular")):
        return "reference_only"
    if not (ends := formula.span or _ends(fe)):
        return "differs"
    nearest = min(max(claim.figure.value, ends[0]), ends[1])
    return "reproduced" if all(map(claim.holds, [nearest] if claim.relation == "=" else ends)) else "differs"


def _requirement_status(
    limit: Statement, formula: Formula, fe: Measured | None, fe_is_missing: bool
) -> RequirementStatus:
    known = [value for value in (formula.value, *(formula.span or ())) if value is not None]
    if not all(map(limit.holds, known)):
        return "fail"
    if fe is None:
        return "undecided" if fe_is_missing or formula.optimistic or not known else "pass"
    held = [limit.holds(end) for end in _ends(fe)]
    if not fe.sound or (fe.optimistic if all(held) else any(held) or fe.pessimistic):
        return "undecided"
    return "pass" if all(held) else "fail"
