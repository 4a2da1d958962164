"""The self-force around a Schwarzschild black hole. Units are G = c = M = q = 1.

>>> output = scalarforce.compute(orbit={"p": 7.2, "e": 0.5})  # or load("eccentric.h5")
>>> output.force.F_r, output.error.F_r
>>> scalarforce.interpolate(output, t=[0, 1000]).F_r
"""

from ._core import VERSION as __version__
from .computing import Invariant, compute, compute_inspiral, isco_shift, periastron_advance
from .deflection_plot import plot_deflection
from .inspiral import Inspiral, dephasing, load_inspiral
from .interpolation import Interpolated, interpolate
from .output import Output, ScalarforceError, ToleranceWarning, load, load_survey
from .results import InspiralResult, Result
from .spectrum import Harmonics, harmonics
from .table import Table, load_table
from .waveforms import Waveform, waveform
from .waves import Strain, strain

__all__ = [
    "Harmonics",
    "Inspiral",
    "InspiralResult",
    "Interpolated",
    "Invariant",
    "Output",
    "Result",
    "ScalarforceError",
    "Strain",
    "Table",
    "ToleranceWarning",
    "Waveform",
    "__version__",
    "compute",
    "compute_inspiral",
    "dephasing",
    "harmonics",
    "interpolate",
    "isco_shift",
    "load",
    "load_inspiral",
    "load_survey",
    "load_table",
    "periastron_advance",
    "plot_deflection",
    "strain",
    "waveform",
]
