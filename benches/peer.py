"""The peer's job: pybhpt's scalar modes of the orbit (7.2, 0.5). Prints its CPU seconds.

pybhpt is under the GPL. `make bench` installs it into a scratch environment and runs this there.
"""

import time

from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode
from quick import cases

start = time.process_time()
orbit = KerrGeodesic(0.0, 7.2, 0.5, 1.0, nsamples=1024)
for ell in cases(range(16), 2):
    for m in range(ell % 2, ell + 1, 2):
        for n in range(0 if m == 0 else -(20 + ell), 25 + 5 * ell):
            TeukolskyMode(0, ell, m, 0, n, orbit).solve(orbit)
print(time.process_time() - start)
