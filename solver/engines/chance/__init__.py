"""This package simulates individuals. `solver.analysis.chance` is its interface."""
