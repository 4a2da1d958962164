"""Real outputs, made once by the built program. SCALARFORCE names another build to test."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from scalarforce.program import run

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "tests/fixtures"
COARSE = "solver: {method: characteristic, points_per_M: 4, warm_up: 100}"
JOBS = {
    "bound": "orbit: {p: 7.2, e: 0.5, chi0: 0.3}\nsamples: {count: 48}\ntolerance: 1e-4",
    "electromagnetic": "field: electromagnetic\norbit: {p: 7.2, e: 0.5}\n"
    "samples: {count: 40}\ntolerance: 1e-3",
    "circular": "orbit: {p: 6, e: 0}\nsamples: {count: 4}\ntolerance: 1e-4",
    "scattering": "orbit: {v_inf: 0.2, b: 21}\nsamples: {count: 64}\ntolerance: 1e-2",
    "plunge": "orbit: {v_inf: 0.5, b: 6}\ntolerance: 1e-3\n"
    "samples: {r: [22, 18, 15, 12.5, 10.5, 9, 7.5, 6.5, 5.5, 4.8, 4.2, 3.7]}",
    "head-on": f"orbit: {{v_inf: 0.1, b: 0}}\nsamples: {{r: [9, 7, 5]}}\nl_max: 3\n{COARSE}",
    "rest": "orbit: {r: 6, phi: 0}\ntolerance: 1e-2",
    "wobble": "orbit: {r: 8 + 2*cos(t/30), phi: 0.03*t + 0.1*sin(0.05*t)}\ntolerance: 1e-3\n"
    "samples: {t: {from: 11, to: 65, step: 4.5}}",
    "captured": "orbit: {p: 7, e: 0.2}\nepsilon: 0.2\ntolerance: 0.03\n"
    "samples: {t: {from: 0, to: 500, step: 5}}",
    "mass": "field: gravitational\norbit: {p: 9, e: 0.3}\nsamples: {count: 40}\ntolerance: 1e-2",
    "wide mass": "field: gravitational\norbit: {p: 900, e: 0}\nsamples: {count: 16}\n"
    "tolerance: 1e-2",
    "falling mass": "field: gravitational\norbit: {v_inf: 0.1, b: 10}\ntolerance: 3e-2",
    "merger": "field: gravitational\norbit: {p: 7.2, e: 0.2}\nepsilon: 0.05\n"
    "samples: {u: {step: 2}}\ntolerance: 0.1",
    "vacuum": (ROOT / "inputs/paper/vacuum.yaml").read_text(),
}


@pytest.fixture(scope="session")
def program():
    path = Path(os.environ.get("SCALARFORCE", ROOT / "target/release/scalarforce"))
    assert path.is_file(), f"{path} is missing: run `make test`, or `make` first"
    return path


@pytest.fixture(scope="session")
def output_of(program, tmp_path_factory):
    """The path of the output of a job of JOBS, with any overrides."""

    @cache
    def make(name, *overrides):
        source = tmp_path_factory.mktemp("run") / f"{name}.yaml"
        source.write_text(JOBS[name])
        run([str(program)], source, source.with_suffix(".h5"), overrides)
        return source.with_suffix(".h5")

    return make


@pytest.fixture(scope="session")
def reference():
    """A table of tests/reference, by its name."""
    folder = ROOT / "tests/reference"
    return lambda name: np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
