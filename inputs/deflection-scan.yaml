# The deflection of a mass from capture to the weak field. Run it with `scalarforce survey`.

field: gravitational
observables: deflection
tolerance: 1.0e-3

orbits:              # a later run may add orbits at the end of the list
  - {v_inf: 0.3, b: 13}     # below b_critical = 13.88: it is marked as captured
  - {v_inf: 0.3, b: 13.9}
  - {v_inf: 0.3, b: 14.2}
  - {v_inf: 0.3, b: 15}
  - {v_inf: 0.3, b: 18}
  - {v_inf: 0.3, b: 25}
  - {v_inf: 0.3, b: 45}
  - {v_inf: 0.3, b: 100}
