"""This engine solves the Stefan problem in one coordinate by adaptive spectral elements.

`solution.solve` calls `refinement.solve_to_tolerance`, which runs finer levels until two agree. At
each level a `LineRun` advances by the time loop in kernels/march.py, and a `Judge` looks for a
theorem, a certificate or an observation. judging/cross_check.py then checks the decision.

Pass the kernels only floats and writable, contiguous arrays, or Numba compiles them again.
"""
