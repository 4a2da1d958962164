# A mass that zooms and whirls until it plunges, and the ringdown. See docs/waveforms.md.

field: gravitational

orbit:
  p: 8.5
  e: 0.5

epsilon: 0.01      # the mass ratio mu/M

samples:
  u:
    step: 1

tolerance: 1.0e-4
