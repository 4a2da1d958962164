"""The force on a mass, and a scan of its deflection."""

from pathlib import Path

import numpy as np
import pytest

import scalarforce
from scalarforce import plots

FIXTURES = Path(__file__).resolve().parents[2] / "tests/fixtures"


def test_a_force_of_format_3_has_its_gauge_its_plots_and_the_values_of_the_table(reference):
    rows = reference("gravitational-force-7.2-0.5")
    with pytest.warns(scalarforce.ToleranceWarning):
        output = scalarforce.load(FIXTURES / "gravitational-force-format-3.h5")
    table = scalarforce.load_table(field="gravitational")(7.2, 0.5, rows["chi"][::2])
    assert (output.force.gauge, output.observables) == ("regge-wheeler", ("waves", "force"))
    for name in ("F_t", "F_r", "F_phi"):
        assert (np.abs(output.force[name] - rows[name][::2]) < output.error[name]).all()
        assert (
            np.abs(getattr(table, name) - rows[name][::2]).max() < 1e-4 * np.abs(rows[name]).max()
        )
    assert r"\mu" in plots.force(output).axes[0].get_ylabel()
    assert plots.multipoles(output).axes


def test_a_scan_has_a_row_for_each_orbit_and_is_drawn_beside_a_series():
    scan = scalarforce.load_survey(FIXTURES / "scan-format-3.h5")
    columns = scan.columns()
    assert columns["captured"].tolist() == [1, 0, 0]
    assert abs(columns["b_critical"][1] - 20.3820121269) < 1e-9
    name = "deflection_conservative_at_fixed_j"
    assert abs(columns[name][1] + 11.6037) < columns[f"{name}_error"][1] + 3e-4
    figure = scalarforce.plot_deflection(scan, conservative={2: -0.1})
    gap, series = figure.axes[0].lines[-1].get_data()
    j = (gap + 20.3820121269) * 0.2 / np.sqrt(0.96)
    assert np.allclose(series, 0.2 / j**2)
    with pytest.raises(scalarforce.ScalarforceError, match="no scan"):
        scalarforce.plot_deflection(scalarforce.load_survey(FIXTURES / "survey-format-1.h5"))
