"""The geodesic between the samples, for orbits with r = p / (1 + e cos χ)."""

import numpy as np

from ._core import Geodesic
from .interrupts import batches
from .output import Real, Trajectory

COLUMNS = ("t", "chi", "r", "phi")


class Darwin:
    """The program's geodesic as a function of χ, on the clock and axes of an output's samples."""

    def __init__(self, trajectory: Trajectory) -> None:
        self.p: float = trajectory.p
        self.e: float = trajectory.e
        self.bound = trajectory.kind == "bound"
        self.end = np.pi if self.bound else float(np.arccos(-1 / self.e))
        chi = trajectory.chi
        anchor = np.argmin(np.abs(chi))
        self._t0 = trajectory.t[anchor] - self._convert("chi", "t", chi[anchor])
        self._phi0 = trajectory.phi[anchor] - self._convert("chi", "phi", chi[anchor])

    def r(self, chi: Real) -> Real:
        return self._convert("chi", "r", chi)

    def t(self, chi: Real) -> Real:
        return np.asarray(self._t0 + self._convert("chi", "t", chi))

    def phi(self, chi: Real) -> Real:
        return np.asarray(self._phi0 + self._convert("chi", "phi", chi))

    def chi_at_time(self, t: Real) -> Real:
        return self._convert("t", "chi", t - self._t0)

    def chi_at_azimuth(self, phi: Real) -> Real:
        return self._convert("phi", "chi", phi - self._phi0)

    def _convert(self, given: str, wanted: str, values: Real) -> Real:
        """From one coordinate to another, each counted from the periastron."""
        orbit, flat, found = Geodesic(self.p, self.e), np.ravel(values), np.empty(np.size(values))
        for rows in batches(flat.size):
            points = np.frombuffer(orbit.points(given, flat[rows].astype(float).tobytes()))
            found[rows] = points[COLUMNS.index(wanted) :: len(COLUMNS)]
        return found.reshape(np.shape(values))
