# The self-force on a mass on the eccentric orbit, in the Regge-Wheeler gauge.

field: gravitational
observables: force   # [force, waves, redshift] holds all three to the tolerance

orbit:
  p: 7.2
  e: 0.5

tolerance: 1.0e-6    # of each component's peak over the orbit
