import itertools
import os

import pytest
from hypothesis import settings

import mechproof
from mechproof.model.settings import QUIET_THREADS

os.environ.update(QUIET_THREADS)

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def run(tmp_path):
    """Verifies a case of one part, without pictures, and returns that part's result."""
    folders = (tmp_path / f"run-{count}" for count in itertools.count())

    def verify(case, **options):
        (part,) = mechproof.verify(case, out=next(folders), **{"pictures": False} | options).parts.values()
        assert part.error is None
        return part

    return verify


@pytest.fixture
def by_formula(run):
    """The formulas' values for a case, by quantity."""
    return lambda case: {name: q.formula for name, q in run(case, formulas_only=True).quantities.items()}


@pytest.fixture
def refusal(tmp_path):
    """The message with which a case is refused. Nothing may have been written by then."""

    def message(case, **options):
        with pytest.raises(mechproof.InputError) as caught:
            mechproof.verify(case, out=tmp_path / "refused", **options)
        assert not (tmp_path / "refused").exists()
        return str(caught.value)

    return message
