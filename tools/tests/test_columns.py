"""Results as the tables of pandas and astropy."""

import h5py
import numpy as np
import pandas as pd
import pytest
from astropy.table import Table
from conftest import FIXTURES

import scalarforce
from scalarforce import ScalarforceError

MAKERS = pytest.mark.parametrize("make", [pd.DataFrame, Table])
FORCE = ["F_t", "F_r", "F_phi"]
FLUXES = ["energy_flux", "angular_momentum_flux"]


@MAKERS
@pytest.mark.parametrize(
    ("name", "group", "columns"),
    [
        ("electromagnetic", "force", [*FORCE, "dE_dtau", "dL_dtau", "dmu_dtau"]),
        ("electromagnetic", "force/conservative", FORCE),
        ("electromagnetic", "error", FORCE),
        ("electromagnetic", "trajectory", ["t", "tau", "chi", "r", "phi", "dr_dtau"]),
        ("electromagnetic", "radiation/horizon", ["time", *FLUXES]),
        ("gravitational", "radiation/infinity", ["time", *FLUXES, *(f"{x}_error" for x in FLUXES)]),
    ],
)
def test_a_group_gives_its_datasets_at_the_samples(make, name, group, columns):
    path = FIXTURES / f"{name}-format-2.h5"
    table = make(scalarforce.load(path)[group])
    assert sorted(table.columns) == sorted(columns)
    with h5py.File(path) as file:
        for column in columns:
            np.testing.assert_array_equal(table[column], file[group][column])


@MAKERS
def test_whole_outputs_modes_means_and_inspirals_are_tables_too(make):
    output = scalarforce.load(FIXTURES / "electromagnetic-format-2.h5")
    whole, modes = make(output), make(output.modes)
    assert list(whole["r"]) == pytest.approx([4.8, 7.2, 14.4, 7.2])
    assert list(whole["F_r_error"]) == list(output.error.F_r)
    assert (list(modes["l"][:3]), modes["done"].dtype) == ([1, 1, 2], bool)
    assert list(make(output.radiation)["energy_flux_infinity"]) == pytest.approx([3.69598769e-4])
    with pytest.raises(ScalarforceError, match="no columns: take one of .*F_r"):
        make(output.multipoles)
    survey = make(scalarforce.load_survey(FIXTURES / "gravitational-survey-format-2.h5"))
    assert (survey["p"][0], survey["redshift"][0]) == pytest.approx((8, -0.17772104))
    track = make(scalarforce.load_inspiral(FIXTURES / "inspiral-format-2.h5"))
    assert (len(track), track["t"][1], track["p"][0]) == (9, 50, 8)


@MAKERS
def test_an_interpolation_is_a_table_with_its_bars(make, output_of, reference):
    expected = reference("bound-7.2-0.5")
    table = make(scalarforce.interpolate(scalarforce.load(output_of("bound")), chi=expected["chi"]))
    assert (np.abs(table["F_r"] - expected["F_r"]) < table["F_r_error"]).all()


def test_runs_surveys_and_inspirals_give_frames_of_what_their_files_hold():
    with h5py.File(path := FIXTURES / "gravitational-format-2.h5") as file:
        frame, waves = scalarforce.load(path).to_pandas(), file["radiation/infinity"]
        assert (list(frame.u), list(frame.h_22)) == (list(waves["time"]), list(waves["h"][2]))
    with h5py.File(path := FIXTURES / "survey-format-1.h5") as file:
        frame = scalarforce.load_survey(path).to_pandas()
        last = frame[(frame.p == file["orbits/p"][-1]) & (frame.e == file["orbits/e"][-1])]
        assert list(last.F_r) == list(file["force/F_r"][-1])
        assert list(last.chi) == list(file["samples/chi_held_out"])
        assert set(last.F_r_error) == {file["error/F_r"][-1]}
        assert set(frame.failure) == {""}
    assert scalarforce.load_inspiral(FIXTURES / "inspiral-format-2.h5").to_pandas().p[0] == 8


def test_modes_are_labelled_arrays():
    with h5py.File(path := FIXTURES / "gravitational-format-2.h5") as file:
        output, h = scalarforce.load(path), file["radiation/infinity/h"][4]
        mode = output.modes.to_xarray().sel(l=3, m=1)
        assert list(mode.h_infinity) == list(h)
        assert list(mode.psi) == list(file["modes/psi"][4])
        assert list(mode.r) == pytest.approx([4.8, 7.2, 14.4, 7.2])
        opposite = scalarforce.waveform(output).to_xarray().sel(l=3, m=-1)
        assert list(opposite.h) == list(-h.conj())
