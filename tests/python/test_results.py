"""Results as Python values: comparisons, names, frames, and the manual's examples."""

import io
import math
import pickle
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import rpcd_verify as rv

A = [[4, 1, 2], [1, 5, 1], [2, 1, 6]]
TWO = [[2, 1], [1, 2]]


def test_a_factor_compares_by_its_proved_ends():
    factor, cyclic = rv.rate(A), rv.rate(A, "ccd")
    for above in (0.5, 1, Fraction(1, 2), Decimal("0.5"), np.float32(0.5), np.int64(1), math.inf):
        assert factor < above and factor <= above and above > factor and factor != above
        assert not (factor > above or factor >= above or factor == above)
    assert (factor < cyclic) == (factor.value < cyclic.value) and factor <= factor.upper
    inside = (factor.lower + factor.upper) / 2
    for compare in (lambda: factor < inside, lambda: factor >= inside, lambda: factor == inside):
        with pytest.raises(rv.UndecidedError, match="digits"):
            compare()
    with pytest.raises(TypeError):
        assert factor < "1"


def test_an_estimate_compares_as_its_float_and_an_unknown_factor_not_at_all():
    estimate = rv.rate(A, exact=False)
    assert estimate < 0.5 and estimate == estimate.value and not estimate < estimate.value
    with pytest.raises(rv.UndecidedError):
        assert rv.rate(A, omega=1e200) < 1


def test_a_rational_factor_is_exact():
    factor = rv.rate([[1, 0.1], [0.1, 1]], "ccd")
    assert factor.exact == Fraction(1, 10**4) and rv.rate(A).exact is None
    assert factor == 0.0001 and factor <= 0.0001 and not factor < 0.0001
    assert list(factor.to_frame()["exact"]) == [factor.exact]


def test_results_are_found_by_name():
    factors = rv.rates(A)
    assert factors["rpcd"] is factors[0] and factors["rcd_weighted"] is factors["rcd-weighted"]
    assert "ccd" in factors and "symmetric" not in factors and factors[0] in factors
    with pytest.raises(KeyError, match="rpcd, rcd, ccd"):
        factors["symmetric"]
    swept = rv.rates(A, omega=[1, 1.5])["ccd"]
    assert [(row.order, row.parameters["omega"]) for row in swept] == [("ccd", 1), ("ccd", 1.5)]
    found = rv.check("claim yes: A > 0; claim no: A < 0")
    assert found["yes"] and not found["no"]


def test_the_worst_case_of_one_epoch(tmp_path):
    for factor in (rv.rates(TWO)["rpcd"], rv.rate(TWO), pickle.loads(pickle.dumps(rv.rate(TWO)))):
        assert Fraction(3, 16) in factor.one_epoch and factor < factor.one_epoch < 0.19
    assert rv.rate(TWO, exact=False).one_epoch == pytest.approx(3 / 16)
    assert rv.rates(TWO, factors_only=True)["rpcd"].one_epoch is None

    (tmp_path / "a.csv").write_text("2,1\n1,2")
    factor = rv.rate(tmp_path / "a.csv")
    (tmp_path / "a.csv").write_text("3,1\n1,2")
    with pytest.raises(rv.InputError, match="changed"):
        assert factor.one_epoch


def test_a_frame_of_floats():
    frame = rv.rates(A, omega="1.1:0.1:1.4", order="ccd").to_frame(exact=False)
    assert len(frame[frame.omega == 1.3]) == 1
    assert all(frame[name].dtype == float for name in ("omega", "value", "lower", "upper", "one_epoch_upper"))

    found = rv.check("M(A) <= rho*A and rho < 1; A <= I/2; A > 0", matrix=TWO)
    text = found.to_frame(exact=False).to_csv()
    assert "Fraction" not in text and "Enclosure" not in text
    frame = pd.read_csv(io.StringIO(text))
    assert frame.constant_lower[0] <= frame.constant[0] <= frame.constant_upper[0] == 3 / 16
    assert math.isnan(frame.constant[2]) and found[2].to_frame(exact=False).constant.dtype == float

    values = rv.eval("sqrt(2); 10^400; A/2", matrix=TWO).to_frame(exact=False).value
    assert values[0] == pytest.approx(math.sqrt(2)) and values[1] == math.inf and values[2].dtype == float


def test_a_claim_about_every_matrix():
    proved, refuted = rv.check("M(A) <= A; A(1, 2) >= 0", n=2, region=True, family="correlation")
    assert proved and (proved.scope, proved.replay) == ("all-matrices", None)
    assert refuted.replay.startswith("verify check")
    assert rv.check("A(1, 2) >= 0", matrix=refuted.witness["A"])[0].verdict == "fails"
    assert rv.check("A <= I", n=2, trials=5, family="correlation")[0].replay.startswith("verify check")


def test_the_examples_of_the_manual_run(root, tmp_path):
    """The last is a script of its own. Spawn is how macOS and Windows start its workers."""
    *session, script = re.findall(r"```python\n(.*?)```", (root / "docs" / "python.md").read_text(), re.DOTALL)
    spawn = "import multiprocessing\nmultiprocessing.set_start_method('spawn', force=True)\n"
    for program in ("".join(session), spawn + script):
        (tmp_path / "example.py").write_text(program)
        subprocess.run([sys.executable, "-W", "error::UserWarning", "example.py"], cwd=tmp_path, check=True)
