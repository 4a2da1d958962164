"""Modes at any retarded time, their harmonics, and their exports."""

import pickle
import sys

import h5py
import numpy as np
import pytest
from conftest import FIXTURES

from scalarforce import ScalarforceError, compute, harmonics, hermite, load, plots, strain, waveform
from scalarforce.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::scalarforce.ToleranceWarning")
ECCENTRIC = {"p": 7.2, "e": 0.5}


@pytest.fixture(scope="module")
def mass():
    return compute(field="gravitational", orbit=ECCENTRIC, l_max=5, tolerance=1e-6)


def steps(first, last, step):
    return {"t": {"from": first, "to": last, "step": step}}


@pytest.mark.parametrize(("step", "reached"), [(0.5, 1e-10), (2, 1e-4), (8, 3)])
def test_a_chirp_is_interpolated_within_the_bar_on_nodes_that_cluster(step, reached):
    def chirp(x):
        value = np.exp(-1j * (x + 0.004 * x**2)) / (1 + (x / 10) ** 2)
        rate = value * (-1j * (1 + 0.008 * x) - 2 * x / (100 + x**2))
        return hermite.Wave(value, rate, 0 * x + 1e-13, 0 * x + 1e-10)

    nodes, x = np.arange(-40, 41, step, float), np.linspace(-40, 40, 5001)
    nodes = np.sort([*nodes, *nodes[2::3] + 0.01 * step])
    found, exact = hermite.interpolate(nodes, chirp(nodes), x), chirp(x)
    assert (np.abs(found.value - exact.value) < found.error).all()
    assert (np.abs(found.rate - exact.rate) < found.rate_error).all()
    assert np.abs(found.value - exact.value).max() < reached


@pytest.mark.parametrize(
    ("field", "orbit", "few", "times"),
    [
        ("gravitational", ECCENTRIC, {"count": 16}, steps(-900, 900, 7)),
        ("gravitational", ECCENTRIC, steps(0, 4000, 10.14), steps(1e6, 1e6 + 500, 7)),
        ("gravitational", ECCENTRIC, {"chi": np.linspace(2, 7, 30)}, steps(950, 1200, 7)),
        ("gravitational", {"v_inf": 0.5, "b": 6}, {"count": 24}, steps(-10, 60, 1.3)),
        ("electromagnetic", ECCENTRIC, {"count": 24}, steps(-900, 900, 7)),
        ("scalar", {"r": 7, "phi": "-0.04*t"}, {"t": [0]}, steps(-900, 900, 70)),
        ("scalar", {"r": "8+2*cos(t/30)", "phi": "0.03*t"}, steps(0, 200, 20), steps(0, 200, 7)),
    ],
)
def test_between_and_beyond_the_samples_a_mode_is_that_of_a_run_there(field, orbit, few, times):
    keys = {"field": field, "orbit": orbit, "l_max": 3}
    direct = compute(**keys, samples=times, tolerance=1e-6)
    waves = direct.radiation.infinity
    found = waveform(compute(**keys, samples=few, tolerance=1e-4), waves.time)
    exact = waves.h if field == "gravitational" else waves.psi
    for row, mode in enumerate(zip(direct.modes.l, direct.modes.m, strict=True)):
        assert (np.abs(found[mode] - exact[row]) <= found.error[mode]).all()
    assert np.median(found.error[2, 2]) < 0.05 * np.abs(found[2, 2]).max()


def test_a_wide_circle_has_the_quadrupole_formulas_modes_for_both_signs_of_m(output_of):
    with load(output_of("wide mass")) as output:
        found = pickle.loads(pickle.dumps(waveform(output, [[-1e6, 0], [3, 1e7]])))
    r, omega = 900, 900**-1.5
    for sign in (1, -1):
        leading = -8 * np.sqrt(np.pi / 5) / r * np.exp(-2j * sign * omega * found.u)
        assert found[2, 2 * sign] == pytest.approx(leading, rel=0.01)
        # Blanchet's h_33 is −(3/4) i √(15/14) Δ v of h_22, with Δ = −1 in the light body's phase.
        third = 0.75j * np.sqrt(15 / 14 / r) * leading * np.exp(-1j * sign * omega * found.u)
        assert found[3, 3 * sign] == pytest.approx(third, rel=0.01)
        assert found.frequency[3, 3 * sign] == pytest.approx(3 * sign * omega, rel=1e-4)


def test_the_modes_of_a_charge_add_up_to_a_real_field(output_of):
    found = waveform(load(output_of("bound")), [0, 1e4])
    # Y_1±1 = ∓√(3/8π) sin θ e^{±iφ}, and Y_10 vanishes in the plane.
    dipole = found[1, -1] * np.exp(-0.4j) - found[1, 1] * np.exp(0.4j)
    assert np.abs(dipole.imag).max() < 1e-15 < np.abs(dipole.real).min()
    assert not found[1, 0].any()
    assert list(found.to_dict())[:2] == [(0, 0), (1, 0)]
    assert set(found.to_dict()) == set(found)


def test_harmonics_sum_to_the_waveform_and_to_pybhpts_fluxes(mass, reference):
    found, waves = harmonics(mass), mass.radiation.infinity
    for row in reference("gravitational-fluxes-7.2-0.5"):
        l, m = int(row["l"]), int(row["m"])
        n = found.resolved(l, m)
        omega, amplitudes = found.frequency(m, n), found[l, m, n]
        summed = np.exp(-1j * np.outer(waves.time, omega)) @ amplitudes
        at = mass.modes.row(l, m)
        assert np.abs(summed - waves.h[at]).max() < waves.h_error[at]
        power = (2 if m else 1) * np.abs(amplitudes) ** 2 / (16 * np.pi)
        for name, factor in [("energy", omega**2), ("angular_momentum", m * omega)]:
            assert power @ factor == pytest.approx(row[f"{name}_infinity"], rel=1e-6, abs=1e-14)
        assert found[l, -m, -3] == pytest.approx((-1) ** l * found[l, m, 3].conjugate())
    assert found[2, 2, 10**6] == 0 < found.error[2, 2, 10**6] < 1e-6


def test_a_circle_has_one_harmonic_with_hughes_flux():
    result = compute(field="gravitational", orbit={"p": 10, "e": 0}, tolerance=1e-6)
    found = harmonics(result)
    flux = sum(abs(found.frequency(m, 0) * found[l, m, 0]) ** 2 for l, m in found.waveform)
    assert flux / (16 * np.pi) == pytest.approx(6.15037255e-5, rel=1e-6)
    assert found[2, 2, 1] == 0


def test_the_strain_of_a_run_a_waveform_and_harmonics_is_one(mass):
    u = mass.radiation.infinity.time + 3 * mass.trajectory.radial_period
    turned = 0.3 + 3 * mass.trajectory.phi_per_period
    at_samples = strain(mass, 1, 0.3)
    for found in [
        strain(mass, 1, turned, u=u),
        strain(waveform(mass, u), 1, turned),
        strain(harmonics(mass), 1, turned, u=u),
    ]:
        assert found.h == pytest.approx(at_samples.h, abs=1e-11)
        assert found.error == pytest.approx(at_samples.error)
    fewer = strain(mass, 1, 0.3, l_max=3)
    assert 0.01 < np.abs(fewer.h - at_samples.h).max() < fewer.error - at_samples.error


def test_the_lvcs_file_is_in_units_of_the_total_mass(output_of, tmp_path):
    found = waveform(load(output_of("wide mass", "l_max=9")), np.linspace(0, 1e6, 50))
    found.save_lvcnr(tmp_path / "a.h5", mass_ratio=0.25)
    with h5py.File(tmp_path / "a.h5") as file:
        assert [file.attrs[name] for name in ("mass1", "eta")] == pytest.approx([0.8, 0.16])
        x, phase = file["phase_l2_m-2/X"][()], file["phase_l2_m-2/Y"][()]
        assert np.ptp(x) == pytest.approx(0.8e6)
        assert np.diff(phase).sum() == pytest.approx(2e6 * 900**-1.5)
        size = 0.2 * 8 * np.sqrt(np.pi / 5) / 900
        assert file["amp_l2_m2/Y"][()] == pytest.approx(size, rel=0.01)
        # A solar mass is 4.92549 µs.
        hertz = 1.25 * 900**-1.5 / np.pi / 4.92549e-6
        assert file.attrs["f_lower_at_1MSUN"] == pytest.approx(hertz, rel=1e-4)
        assert file.attrs["Lmax"] == 8 < found.l_max
    with pytest.warns(UserWarning, match="no epsilon"):
        found.save_lvcnr(tmp_path / "a.h5")


def test_what_cannot_be_given_is_refused_with_its_cause(mass, output_of, tmp_path, monkeypatch):
    found, charge = waveform(mass), waveform(load(output_of("bound")))
    part = compute(orbit=ECCENTRIC, samples={"chi": [0, 0.2, 0.4]}, modes=[[2, 2]], tolerance=0.1)
    plunge = load(output_of("falling mass"))
    for cause, call in [
        ("beyond the samples", lambda: waveform(plunge, [1e4])),
        ("only part of a radial period", lambda: waveform(part, [200])),
        ("cover a radial period", lambda: harmonics(part)),
        ("bound geodesic", lambda: harmonics(plunge)),
        ("must be finite", lambda: waveform(mass, [np.nan])),
        (r"no mode \(2, 3\)", lambda: found[2, 3]),
        (r"no mode \(2, 1\)", lambda: waveform(part).error[2, 1]),
        ("not a mode", lambda: found[2.5, 2]),
        ("not a harmonic", lambda: harmonics(mass)[2, 2, 0.5]),
        ("no strain", lambda: strain(charge)),
        ("no strain", lambda: charge.save_lvcnr(tmp_path / "a.h5")),
        ("mass_ratio = 10", lambda: found.save_lvcnr(tmp_path / "a.h5", 10)),
        ("no radiation", lambda: waveform(load(FIXTURES / "characteristic-format-1.h5"))),
    ]:
        with pytest.raises(ScalarforceError, match=cause):
            call()
    monkeypatch.setitem(sys.modules, "sxs", None)
    with pytest.raises(ImportError, match="pip install sxs"):
        found.to_sxs()


def test_the_figure_shows_the_amplitude_and_the_frequency_and_diagnostics_on_request(
    output_of, tmp_path
):
    output = load(output_of("wide mass"))
    figure = plots.wave_modes(output, [(2, -2)])
    size, omega = (panel.lines[0].get_ydata() for panel in figure.axes[1:])
    assert size == pytest.approx(8 * np.sqrt(np.pi / 5) / 900, rel=0.01)
    assert omega == pytest.approx(-2 * 900**-1.5, rel=1e-4)
    assert [len(panel.collections) for panel in figure.axes] == [1, 1, 1]
    assert not figure.get_suptitle()
    assert len(plots.wave_modes(waveform(output), diagnostics=True).axes) == 4
    path = str(output_of("wobble"))
    assert main(["plot", path, "wave_modes", "--mode", "2,-2", "-o", str(tmp_path)]) == 0
