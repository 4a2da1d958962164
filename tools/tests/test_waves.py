import subprocess

import numpy as np
import pytest

import scalarforce
from scalarforce import ScalarforceError, load, load_survey, load_table, plots, survey_plots, waves
from scalarforce.cli import main


def test_harmonics_have_their_textbook_values_and_obey_the_addition_theorem():
    theta, phi = 0.7, 0.4
    c, s = np.cos(theta), np.sin(theta)
    known = [
        np.sqrt(5 / 64) * (1 - c) ** 2,
        np.sqrt(5 / 16) * s * (1 - c),
        np.sqrt(15 / 32) * s * s,
        np.sqrt(5 / 16) * s * (1 + c),
        np.sqrt(5 / 64) * (1 + c) ** 2,
    ] * np.exp(1j * phi * np.arange(-2, 3))
    assert waves.spin_harmonics(2, theta, phi) == pytest.approx(known / np.sqrt(np.pi), abs=1e-14)
    assert np.sum(np.abs(waves.spin_harmonics(150, theta, phi)) ** 2) == pytest.approx(
        301 / 4 / np.pi
    )


def test_the_strain_of_a_wide_circle_is_the_post_newtonian_one(output_of):
    with load(output_of("wide mass")) as output:
        found, r = scalarforce.strain(output, 1.0, 0.3), output.trajectory.r[0]
    c, s, v, phase = np.cos(1.0), np.sin(1.0), r**-0.5, found.time * r**-1.5 - 0.3
    # The terms of relative size v need h_21, h_31 and h_33, each with its sign.
    plus = -(1 + c * c) * np.cos(2 * phase)
    plus += v * s / 8 * ((5 + c * c) * np.sin(phase) + 9 * (1 + c * c) * np.sin(3 * phase))
    cross = -2 * c * np.sin(2 * phase) - v * 0.75 * s * c * (np.cos(phase) + 3 * np.cos(3 * phase))
    assert np.abs(found.h * r / 2 - (plus - 1j * cross)).max() < 6 * v * v
    assert np.array_equal(found.plus - 1j * found.cross, found.h)


def test_the_error_of_the_strain_covers_a_tighter_run(output_of):
    with load(output_of("mass")) as loose, load(output_of("mass", "tolerance=1e-4")) as tight:
        for inclination in (0, 1.1, np.pi / 2):
            found, exact = (scalarforce.strain(one, inclination, 0.5) for one in (loose, tight))
            assert 0 < np.abs(found.h - exact.h).max() < found.error < 0.035


def test_masses_and_a_distance_give_seconds_and_the_strain_itself(output_of):
    with load(output_of("mass")) as output:
        plain = scalarforce.strain(output)
        found = scalarforce.strain(output, hole_mass=1e6, particle_mass=10, distance=1000)
        # The Sun's GM/c³ is 4.92549 µs, its GM/c² 1476.63 m, and a parsec 3.08568e16 m.
        assert found.time == pytest.approx(plain.time * 4.92549, rel=1e-5)
        assert found.h == pytest.approx(plain.h * 14766.3 / 3.08568e25, rel=1e-5, abs=0)
        with pytest.raises(ScalarforceError, match="give all of"):
            scalarforce.strain(output, hole_mass=1e6)
        with pytest.raises(ScalarforceError, match="lighter mass"):
            scalarforce.strain(output, hole_mass=10, particle_mass=1e6, distance=1)
        with pytest.raises(ScalarforceError, match="gives waves, fluxes and the redshift"):
            plots.force(output)
    with load(output_of("circular")) as scalar, pytest.raises(ScalarforceError, match="no strain"):
        scalarforce.strain(scalar)


@pytest.mark.parametrize("job", ["mass", "falling mass"])
def test_the_figures_that_suit_a_mass_are_drawn(output_of, job, tmp_path):
    main(["plot", str(output_of(job)), "-o", str(tmp_path)])
    drawn = {path.stem.rpartition("-")[2] for path in tmp_path.iterdir()}
    assert drawn == {"trajectory", "strain", "flux", "mode_flux"}


def test_the_strain_is_drawn_with_its_band_and_the_cause_of_that(output_of):
    with load(output_of("mass")) as output:
        found = scalarforce.strain(output, np.pi / 3)
        assert "error" not in plots.strain(output).axes[0].get_title(loc="right")
        panel = plots.strain(output, diagnostics=True).axes[0]
        assert rf"\ell > {output.l_max}" in panel.get_title(loc="right")
    top = panel.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx(found.plus.max() + found.error)


def test_compute_gives_the_redshift():
    result = scalarforce.compute(field="gravitational", orbit={"p": 10, "e": 0}, tolerance=1e-3)
    assert abs(result.averages.redshift + 0.129122274392) < result.averages.redshift_error
    assert "redshift" in repr(result)
    with pytest.raises(ScalarforceError, match="choose from flux, mode_flux, modes, strain"):
        result.plot("hplus")


def test_a_survey_is_interpolated_and_drawn(program, tmp_path):
    source = tmp_path / "survey.yaml"
    grid = "grid: {gap: 2.5, p_max: 11, e_max: 0.2, p_nodes: 3, e_nodes: 3}"
    source.write_text(f"field: gravitational\n{grid}\ntolerance: 1e-2")
    subprocess.run([program, "survey", source.name], cwd=tmp_path, check=True, capture_output=True)
    assert load_table(tmp_path / "survey.h5")(10, 0).redshift == pytest.approx(-0.1291223, rel=1e-3)
    with load_survey(tmp_path / "survey.h5") as survey:
        assert len(survey_plots.means(survey).axes) == 5
        survey_plots.orbits(survey)
