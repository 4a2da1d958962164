"""The shift of the innermost stable circular orbit, from pybhpt and none of our code.

Φ^R on circular orbits is a mode sum over pybhpt's radial functions. docs/validation.md derives the
shift from it. Units are M = q = 1.
"""

import numpy as np
from numpy.polynomial import Chebyshev
from pybhpt.radial import RadialTeukolsky
from scipy.special import ellipk, hyp2f1, legendre_p, poch, sph_harm_y

L_MAX, TAIL_TERMS, WINDOW = 30, 5, 12


def green(l: int, m: int, r: float) -> float:
    """The radial Green function of (Δ R′)′ − … = −δ, with both points at r."""
    if m == 0:
        x = r - 1
        q = np.sqrt(np.pi) / poch(l + 1, 0.5) * hyp2f1((l + 1) / 2, l / 2 + 1, l + 1.5, x**-2)
        return float(np.ravel(legendre_p(l, x))[0] * q / (2 * x) ** (l + 1))
    radial = RadialTeukolsky(0, l, m, 0.0, m * r**-1.5, np.array([r]))
    radial.solve()
    inner, outer = (
        radial.radialderivatives(end)[0] / radial.radialsolutions(end)[0] for end in ("In", "Up")
    )
    return float((1 / (r * (r - 2) * (inner - outer))).real)


def regular_field(r: float) -> float:
    def multipole(l: int) -> float:
        weights = {
            m: (2 - (m == 0)) * abs(sph_harm_y(l, m, np.pi / 2, 0)) ** 2 for m in range(l + 1)
        }
        return float(sum(w * green(l, m, r) for m, w in weights.items() if (l + m) % 2 == 0))

    momentum_squared, l = r * r / (r - 3), np.arange(L_MAX + 1)
    reach = momentum_squared + r * r
    terms = 4 * np.pi * np.sqrt(1 - 3 / r) * np.array([multipole(int(one)) for one in l])
    terms -= 2 * ellipk(momentum_squared / reach) / (np.pi * np.sqrt(reach))
    # Each shape sums to zero over all ℓ, so taking out the fitted ones supplies the tail.
    shapes = np.cumprod([1 / ((l + 0.5) ** 2 - n * n) for n in range(1, TAIL_TERMS + 1)], axis=0).T
    shapes /= shapes[-1]
    fit = np.linalg.lstsq(shapes[-WINDOW:], terms[-WINDOW:])[0]
    return float((terms - shapes @ fit).sum())


isco = 6**-1.5
omega = isco * (1 + 0.1 * np.cos(np.linspace(0, np.pi, 9)))
z = np.sqrt(1 - 3 * omega ** (2 / 3))
field = np.array([regular_field(one ** (-2 / 3)) for one in omega])
interaction, free = (Chebyshev.fit(omega, values, 8) for values in (-z * field / 2, z))
print(f"Phi at r = 6: {field[4]:.9e}")
print(f"shift of Omega: {-interaction.deriv(2)(isco) / (free.deriv(3)(isco) * isco):.6f}")
