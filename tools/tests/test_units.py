"""Astropy's quantities are converted or refused, wherever a number is taken."""

import astropy.units as u
import numpy as np
import pytest
from astropy.table import Column
from conftest import FIXTURES

import scalarforce
from scalarforce import ScalarforceError, compute, convergence, inspiral_plots, interpolate, plots

QUARTER = np.pi / 2
ONE_MODE = {"modes": [[2, 2]], "tolerance": 0.1}


@pytest.fixture(scope="module")
def bound(output_of):
    return scalarforce.load(output_of("bound"))


@pytest.fixture(scope="module")
def mass():
    return scalarforce.load(FIXTURES / "gravitational-format-2.h5")


@pytest.fixture(scope="module")
def track():
    return scalarforce.load_inspiral(FIXTURES / "inspiral-format-2.h5")


@pytest.mark.parametrize(
    "chi",
    [
        90 * u.deg,
        [90 * u.deg, 0.25 * u.cycle, QUARTER],
        [[90, 90] * u.deg, [5400, 5400] * u.arcmin],
        Column([90], unit="deg"),
        50 * np.pi * u.percent,
    ],
)
def test_an_angle_gives_the_force_of_the_reference_at_that_angle(bound, reference, chi):
    row = reference("bound-7.2-0.5")[4]
    assert row["chi"] == pytest.approx(QUARTER)
    for found in (interpolate(bound, chi=chi), scalarforce.load_table()(7.2, 0.5, chi)):
        assert found.F_t == pytest.approx(row["F_t"], rel=1e-3)


def test_the_angles_and_the_speed_of_an_input_are_converted():
    orbit = {"p": 9 * u.one, "e": 20 * u.percent, "CHI0": 180 * u.deg}
    path = compute(orbit=orbit, **{"samples.chi": [180, 270] * u.deg}, **ONE_MODE).trajectory
    assert (path.t[0], *path.r) == pytest.approx([0, 9 / 0.8, 9])
    orbit = {"v_inf": 149_896.229 * u.km / u.s, "b": 6}
    assert compute(orbit=orbit, samples={"r": [9]}, **ONE_MODE).trajectory.v_inf == pytest.approx(
        0.5
    )
    at_rest = compute(orbit={"r": 6, "phi": 90 * u.deg}, samples={"t": [0]}, **ONE_MODE)
    assert at_rest.trajectory.phi == pytest.approx([QUARTER])


def test_a_strain_takes_angles_masses_and_a_distance(mass):
    plain = scalarforce.strain(mass, QUARTER, np.pi, hole_mass=1e6, particle_mass=10, distance=2000)
    sizes = {"hole_mass": 1.98841e36 * u.kg, "particle_mass": 10 * u.Msun, "distance": 2 * u.Gpc}
    converted = scalarforce.strain(mass, 90 * u.deg, 12 * u.hourangle, **sizes)
    assert converted.h == pytest.approx(plain.h, rel=1e-6, abs=0)
    assert converted.time == pytest.approx(plain.time, rel=1e-6)


def test_figures_take_angles(mass, track):
    assert r"\theta = 30^" in plots.strain(mass, 30 * u.deg).axes[0].get_title("right")
    assert inspiral_plots.orbit(track, 720 * u.deg).axes[0].get_title() == "the first 2 turns"


class Foreign(float):
    """Like a quantity of pint or unyt."""

    units, to = "s", None


@pytest.mark.parametrize("x", [5 * u.s, [5 * u.km], np.timedelta64(5, "s"), Foreign(5)])
def test_any_other_unit_is_refused_by_the_name_of_its_argument(bound, mass, track, x):
    table, orbit, three = scalarforce.load_table(), {"p": 9, "e": 0.2}, [bound] * 3
    for name, call in [
        ("t", lambda: interpolate(bound, t=x)),
        ("r", lambda: interpolate(bound, r=x)),
        ("chi", lambda: interpolate(bound, chi=x)),
        ("p", lambda: table(x, 0.1, 0)),
        ("e", lambda: table.contains(9, x)),
        ("azimuth", lambda: scalarforce.strain(mass, 0, x)),
        ("hole_mass", lambda: scalarforce.strain(mass, hole_mass=x, particle_mass=1, distance=1)),
        ("t", lambda: plots.multipoles(bound, x)),
        ("t", lambda: plots.trajectory(bound, [x])),
        ("turns", lambda: inspiral_plots.orbit(track, x)),
        ("after", lambda: convergence.compare(three, [4, 8, 16], after=x)),
        ("order", lambda: convergence.compare(three, [4, 8, 16], order=x)),
        ("a resolution", lambda: convergence.compare(three, [x, 10, 20])),
        ("samples.t", lambda: compute(orbit=orbit, samples={"t": [0, x]})),
        ("t_max", lambda: scalarforce.compute_inspiral(orbit=orbit, epsilon=0.1, t_max=x)),
    ]:
        with pytest.raises(ScalarforceError, match=f"^{name} (is in|has a unit)"):
            call()
