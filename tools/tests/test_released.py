"""The files of format 2 in tests/fixtures, against the reference tables."""

import h5py
import numpy as np
import pytest
from conftest import FIXTURES

import scalarforce
from scalarforce import ScalarforceError, ToleranceWarning, load


def fixture(name):
    return FIXTURES / f"{name}-format-2.h5"


@pytest.mark.filterwarnings("ignore:.*(missed its tolerance|is unfinished)")
def test_every_dataset_of_every_earlier_run_and_survey_is_read():
    loaders, count = {"run": load, "survey": scalarforce.load_survey}, 0
    for path in FIXTURES.glob("*.h5"):
        with h5py.File(path) as file:
            if loader := loaders.get(file.attrs["command"]):
                output, names, count = loader(path), [], count + 1
                file.visit(names.append)
                for name in (name for name in names if isinstance(file[name], h5py.Dataset)):
                    np.testing.assert_array_equal(output[name], file[name])
    assert count >= 16


@pytest.mark.parametrize(
    ("name", "table", "rows"),
    [("electromagnetic", "7.2-0.5", [0, 4, 8, 12]), ("formula", "wobble", [0, 1])],
)
def test_an_electromagnetic_force_is_within_its_bars(reference, name, table, rows):
    output, table = load(fixture(name)), reference(f"electromagnetic-{table}")[rows]
    assert output.quantities == ("F_t", "F_r", "F_phi")
    assert output.trajectory.r == pytest.approx(table["r"])
    for quantity in output.quantities:
        assert (np.abs(output.force[quantity] - table[quantity]) < output.error[quantity]).all()


def test_gravitational_modes_have_their_fluxes_and_add_up_to_a_strain(reference):
    output = load(fixture("gravitational"))
    waves, table = output.radiation.infinity, reference("gravitational-fluxes-7.2-0.5")
    rows = [output.modes.row(l, m) for l, m in table[["l", "m"]]]
    assert waves.mode_energy[rows] == pytest.approx(table["energy_infinity"], rel=1e-3, abs=1e-10)
    # Along the axis only m = 2 is seen, with ₋₂Y_ℓ2 = √((2ℓ+1)/4π).
    terms = [
        waves.h[output.modes.row(l, 2)] * np.sqrt((2 * l + 1) / 4 / np.pi) for l in range(2, 6)
    ]
    assert scalarforce.strain(output).h == pytest.approx(sum(terms))


@pytest.mark.parametrize("name", ["electromagnetic", "gravitational"])
def test_a_stopped_run_holds_the_finished_rows_and_nan(name):
    with pytest.warns(UserWarning, match="unfinished"):
        modes = load(fixture(f"stopped-{name}")).modes
    assert (modes.psi[modes.done] == load(fixture(name)).modes.psi[modes.done]).all()
    assert np.isnan(modes.psi[~modes.done]).all()
    assert 0 < modes.done.mean() < 1


def test_surveys_are_tables_once_they_are_finished(reference):
    circle = reference("electromagnetic-circular")[1]
    force = scalarforce.load_table(fixture("electromagnetic-survey"))(circle["r"], 0, 0)
    assert force == pytest.approx(circle[["F_t", "F_r", "F_phi"]].item(), rel=1e-3)
    circle = reference("redshift")[2]
    means = scalarforce.load_table(fixture("gravitational-survey"))(circle["p"], 0)
    assert means.redshift == pytest.approx(circle["redshift"], rel=1e-3)
    with pytest.raises(ScalarforceError, match="lacks some orbits"):
        scalarforce.load_table(fixture("stopped-gravitational-survey"))


def test_motion_is_read_up_to_its_end():
    """The numbers are those that the files' writer printed."""
    with pytest.warns(ToleranceWarning, match="raise l_max"):
        assert load(fixture("self-consistent")).trajectory.t.tolist() == [0, 5, 100]
    assert scalarforce.load_inspiral(fixture("self-consistent")).r == pytest.approx([6, 4.27933308])
    assert scalarforce.load_inspiral(fixture("inspiral")).p[[0, -1]] == pytest.approx([8, 6.663189])
