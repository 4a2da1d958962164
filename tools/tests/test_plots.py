import re

import h5py
import numpy as np
import pytest
from conftest import ROOT

from scalarforce import load, load_survey, plots, survey_plots
from scalarforce.cli import main
from scalarforce.multipoles import stages

SUMMED = {"trajectory", "force", "multipoles", "errors"}
RADIATED = {"waveform", "flux"}


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("scattering", SUMMED | RADIATED | {"loop"}),
        ("circular", SUMMED | RADIATED),
        ("electromagnetic", SUMMED | RADIATED | {"loop"}),
        ("head-on", SUMMED),
        ("vacuum", {"modes"}),
        ("merger", {"trajectory", "wave_modes", "strain", "flux", "mode_flux"}),
    ],
)
def test_the_command_draws_the_figures_that_suit_the_file(output_of, tmp_path, name, figures):
    assert main(["plot", str(output_of(name)), "-o", str(tmp_path / "new")]) == 0
    files = list((tmp_path / "new").iterdir())
    assert {path.name for path in files} == {f"{name}-{figure}.png" for figure in figures}
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in files)


def test_the_force_is_drawn_with_its_band_enlarged_as_the_title_says(output_of):
    output = load(output_of("bound"))
    panel = plots.force(output, against="t").axes[2]
    np.testing.assert_array_equal(panel.lines[0].get_xdata(), output.trajectory.t)
    np.testing.assert_array_equal(panel.lines[0].get_ydata(), output.force.F_r)
    assert "F_r" in panel.get_ylabel()
    digit, power = re.search(r"(?:(\d)\\cdot )?10\^\{(\d+)", panel.get_title(loc="right")).groups(
        "1"
    )
    band = float(f"{digit}e{power}") * output.error.F_r
    assert 0.04 <= band.max() / output.force.F_r.max() <= 0.1
    top = panel.collections[0].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx((output.force.F_r + band).max())


def test_one_figure_goes_to_the_file_that_is_named(output_of, tmp_path, capsys):
    command, target = ["plot", str(output_of("circular"))], tmp_path / "x.pdf"
    assert main([*command, "force", "errors", "-o", str(target)]) == 2
    assert "one figure" in capsys.readouterr().err and not target.exists()
    assert main([*command, "trajectory", "-o", str(target)]) == 0
    assert target.read_bytes().startswith(b"%PDF")


def test_the_band_of_a_circular_orbit_is_a_strip_of_its_panel(output_of):
    for panel in plots.force(load(output_of("circular"))).axes:
        band = np.ptp(panel.collections[0].get_paths()[0].vertices[:, 1])
        # The band is up to a tenth of the value on each side, and the axis spans 1.5 times that.
        assert 0 < band / np.ptp(panel.get_ylim()) < 0.2 / 1.5


def test_a_survey_is_drawn_even_if_unfinished(tmp_path):
    path = ROOT / "tests/fixtures/stopped-survey-format-1.h5"
    assert main(["plot", str(path), "orbits", "-o", str(tmp_path / "x.png")]) == 0
    survey = load_survey(path)
    to_do = survey_plots.orbits(survey).axes[0].lines[0].get_xdata()
    circular = survey_plots.force(survey).axes[2].lines[0].get_ydata()
    with h5py.File(path) as file:
        np.testing.assert_array_equal(to_do, file["orbits/p"][:][~file["orbits/done"][:]])
        np.testing.assert_array_equal(circular, np.abs(file["force/F_r"][0:9:3, 0]))


def test_a_plunge_is_drawn_against_r(output_of):
    output = load(output_of("plunge"))
    panel = plots.force(output).axes[3]
    assert panel.get_xlabel() == "$r/M$"
    np.testing.assert_array_equal(panel.lines[0].get_xdata(), output.trajectory.r)


def test_the_loop_of_a_bound_orbit_is_closed(output_of):
    inward, outward = plots.loop(load(output_of("bound"))).axes[1].lines
    np.testing.assert_array_equal(outward.get_xydata()[0], outward.get_xydata()[-1])
    assert np.isnan(inward.get_ydata()[5]) and np.isfinite(inward.get_ydata()[35])


@pytest.mark.parametrize("name", ["bound", "scattering", "plunge"])
def test_the_trajectory_passes_through_the_samples(output_of, name):
    output = load(output_of(name))
    path = plots.trajectory(output).axes[0].lines[0].get_xydata() @ [1, 1j]
    r = output.trajectory.r
    samples = r * np.exp(1j * output.trajectory.phi)
    assert (np.abs(path[:, None] - samples).min(axis=0) < 0.05 * r).all()


def test_the_stages_match_the_reference_multipoles(output_of, reference):
    output = load(output_of("bound", "orbit.chi0=0", f"samples.chi=[{np.pi / 2}]"))
    table, found = reference("multipoles-7.2-0.5")[:10], stages(output, "Phi_plus", 0)[:, :10]
    np.testing.assert_allclose(found[0], table["Phi_plus_re"], atol=1e-7)
    np.testing.assert_allclose(found[3], table["regularized_plus_re"], atol=1e-7)
    # Between the last two stages lies D / ((ℓ − ½)(ℓ + 3/2)) alone.
    d = (found[2] - found[3]) * (table["l"] - 0.5) * (table["l"] + 1.5)
    np.testing.assert_allclose(d, output.multipoles.D.Phi_plus[0].real, rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("bound", ["forse"], "no figure forse"),
        ("bound", ["trajectory", "multipoles", "--at", "1e4"], "beyond the samples"),
        ("bound", ["trajectory", "waveform", "--mode", "3,2"], "no mode (3, 2)"),
        ("plunge", ["force", "--against", "chi"], "has no chi"),
        ("circular", ["loop"], "no loop"),
        ("head-on", ["flux"], "only the spectral solver"),
        ("vacuum", ["force"], "single `modes`"),
        ("vacuum", ["trajectory"], "no particle"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused_and_nothing_is_written(
    output_of, tmp_path, capsys, name, arguments, cause
):
    assert main(["plot", str(output_of(name)), *arguments, "-o", str(tmp_path)]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
