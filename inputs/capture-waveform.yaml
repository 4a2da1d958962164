# A charge that spirals in under its own field, with its waves through the ringdown.

orbit:
  p: 6.3
  e: 0

epsilon: 0.1       # q^2/(mu M); it is captured near t = 230

samples:
  u: {from: 0, to: 400, step: 2}

tolerance: 1.0e-3
