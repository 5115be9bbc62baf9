"""This package propagates uncertainty, from ranges of parameters or from a fit, by Monte Carlo."""
