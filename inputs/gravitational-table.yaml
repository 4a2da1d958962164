# The built-in table of the force on a mass. Run it with `scalarforce survey`.

field: gravitational
observables: force

grid:
  gap: 0.05        # the least distance p - 6 - 2e from the separatrix
  p_max: 30
  e_min: 0
  e_max: 0.7
  p_nodes: 27      # the ripple after periastron at high e needs more than a charge does
  e_nodes: 13
  held_out: 20     # orbits between the nodes, which measure the model's error

samples:
  count: 96        # evenly spaced in chi

tolerance: 3.0e-6  # of each orbit, as in `scalarforce run`
