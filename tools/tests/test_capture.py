"""Samples that come after a capture."""

import numpy as np
import pytest

import scalarforce
from scalarforce import ScalarforceError, cli, convergence

pytestmark = pytest.mark.filterwarnings("ignore::scalarforce.ToleranceWarning")


def captured(times):
    """On its geodesic the charge reaches r = 3 at t = 9.41."""
    orbit = {"v_inf": 0.2, "b": 10, "r0": 6}
    keys = {"epsilon": 0.01, "switch_on": 20, "tolerance": 0.1, "l_max": 3}
    return scalarforce.compute(orbit=orbit, samples={"t": times}, **keys)


def test_samples_after_a_capture_are_mentioned_and_left_out():
    result = captured([0, 5, 10])
    assert "captured at t = 9.409" in repr(result)
    assert "NaN at 1 of the samples" in repr(result)
    assert "$t = 5" in result.plot("multipoles", t=7).get_suptitle()
    with pytest.raises(ScalarforceError, match="run from 0 to 5"):
        result.plot("multipoles", t=10)
    assert np.isfinite(convergence.compare([result] * 3, [4, 8, 16]).values).all()


def test_whatever_needs_a_sample_says_that_the_capture_precedes_them_all(tmp_path, capsys):
    result, path = captured([50, 60, 70, 80, 90]), tmp_path / "late.h5"
    assert "NaN at every sample" in repr(result)
    assert np.isnan(result.force.F_r).all()
    result.save(path)
    figures = "trajectory force loop errors motion multipoles modes waveform flux"
    for call in [
        *(lambda name=name: result.plot(name) for name in figures.split()),
        lambda: scalarforce.interpolate(result, t=60),
        lambda: scalarforce.load_inspiral(path),
        lambda: scalarforce.dephasing(result, result),
        lambda: convergence.compare([result] * 3, [4, 8, 16]),
    ]:
        with pytest.raises(ScalarforceError, match=r"captured at t = 9\.409\d, before every"):
            call()
    for command in ("plot", "inspiral"):
        assert cli.main([command, str(path), "-o", str(tmp_path)]) == 2
        assert "before every sample" in capsys.readouterr().err
