# The inspiral, plunge and ringdown of a mass, from a quasi-circular orbit. See docs/waveforms.md.

field: gravitational

orbit:
  p: 7             # the radius at t = 0
  e: 0

epsilon: 0.001     # the mass ratio mu/M

samples:
  u:
    step: 1        # even in retarded time, from the start to the end of the ringdown

tolerance: 1.0e-4
