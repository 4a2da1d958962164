"""A run is read, printed and drawn by what it holds, whatever its field."""

import numpy as np
import pytest
from conftest import FIXTURES

import scalarforce
from scalarforce import ScalarforceError, cli, compute

BOUND = {"orbit": {"p": 9, "e": 0.2}, "samples": {"count": 16}, "tolerance": 1e-2}


def test_a_mass_with_a_force_has_its_figures_and_no_strain():
    result = compute(field="gravitational", observables="force", **BOUND)
    assert result.observables == ("force",)
    assert "F_r" in repr(result)
    assert result.plot().axes[1].get_ylabel() == r"$(M^2/\mu^2)\,F_r$"
    assert scalarforce.interpolate(result, chi=0).F_r == pytest.approx(result.to_pandas().F_r[0])
    result.plot("multipoles")
    for needs_waves in (scalarforce.strain, scalarforce.waveform):
        with pytest.raises(ScalarforceError, match="`waves` among its observables"):
            needs_waves(result)


def test_a_charge_with_only_waves_has_their_figures_and_bars(reference, tmp_path):
    row = reference("fluxes")[2]
    result = compute(orbit={"p": row["p"], "e": row["e"]}, observables=["waves"], tolerance=1e-4)
    assert "energy_flux_infinity" in repr(result)
    with pytest.raises(ScalarforceError, match="it gives waves and fluxes"):
        result.plot("force")
    found, flux = scalarforce.harmonics(result), 0
    for l, m in found.waveform:
        n = found.resolved(l, m)
        flux += np.sum(np.abs(found.frequency(m, n) * found[l, m, n]) ** 2) / (4 * np.pi)
    assert flux == pytest.approx(row["energy_flux"] - row["energy_flux_horizon"], rel=1e-4)
    assert 0 < found.error[1, 1, 0] < 1e-4
    result.save(tmp_path / "a.h5")
    assert cli.main(["plot", str(tmp_path / "a.h5"), "-o", str(tmp_path)]) == 0
    drawn = {path.stem for path in tmp_path.glob("*.png")}
    assert drawn == {"a-trajectory", "a-waveform", "a-flux"}


def test_an_older_file_has_the_observables_that_it_holds():
    assert scalarforce.load(FIXTURES / "electromagnetic-format-2.h5").observables == ("force",)
    mass = scalarforce.load(FIXTURES / "gravitational-format-2.h5")
    assert mass.observables == ("waves", "redshift")


def test_samples_may_be_retarded_times_and_an_inspiral_may_plunge():
    u = np.arange(0.0, 50, 5)
    result = compute(orbit=BOUND["orbit"], samples={"u": u}, modes=[[2, 2]], tolerance=0.1)
    assert scalarforce.waveform(result).u == pytest.approx(u, abs=1e-9)
    track = scalarforce.compute_inspiral(orbit={"p": 8, "e": 0.2}, epsilon=0.05, plunge=True)
    assert (track.stop_reason, track.r[-1]) == ("horizon", pytest.approx(2, abs=1e-5))
    assert "nan" not in repr(track)
    track.plot("orbit")


def test_the_invariants_have_their_known_values():
    # From the published redshift, by the route of Akcay, Barack, Damour and Sago (arXiv:1209.0964).
    rho = scalarforce.periastron_advance(10, field="gravitational", tolerance=1e-5)
    assert abs(rho.value - 0.23758) < rho.error < 1e-3
    # The shift is that of benches/peer_isco.py.
    shift = scalarforce.isco_shift(tolerance=1e-5)
    assert abs(shift.value - 0.030199) < shift.error < 0.004
    with pytest.raises(ScalarforceError, match="no circular orbit inside r = 6"):
        scalarforce.periastron_advance(5)
