# The first-order correction to the scattering angle of a mass. The program chooses the samples.

field: gravitational
observables: deflection

orbit:
  v_inf: 0.2
  b: 21

tolerance: 1.0e-4    # of each angle, and of what is lost and radiated
