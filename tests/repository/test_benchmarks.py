"""The hand-written calculations share no code with the engine, so they also check it and the plans."""

import numpy as np
import pytest

import by_numpy
import provisions
import synthetic
from support import ROOT


def assert_close(run, theirs):
    """Plain floats can be a penny out, and a gratuity multiplies that by 3.125."""
    ours = run.to_polars()
    ok = (ours["status"] == "ok").to_numpy()
    assert ok.mean() > 0.5
    assert (ok == theirs.pop("ok")).all()
    for name, values in theirs.items():
        if isinstance(values, tuple):
            continue
        figures, values = ours[name].cast(float).to_numpy()[ok], values.astype(float)
        assert figures == pytest.approx(values[ok], abs=0.051, rel=0)
        assert np.isclose(figures, values[ok], atol=1e-9, rtol=0).mean() > 0.8


def test_retirement():
    members = synthetic.retirements(5_000)
    run = provisions.load("anguilla-pspf+social-security-offset").run("retirement", members)
    assert_close(run, by_numpy.retirement(by_numpy.arrays_of(members)))


def test_quotes():
    members = synthetic.applications(5_000)
    assert_close(provisions.load("hsc-2015").run("errbo-quote", members), by_numpy.quote(by_numpy.arrays_of(members)))


def test_careers():
    members, earnings = synthetic.careers(500, 10)
    run = provisions.load(ROOT / "benchmarks" / "career-plan").run("statement", members, records={"earnings": earnings})
    assert_close(run, by_numpy.statement(by_numpy.career_arrays(earnings, 10)))
