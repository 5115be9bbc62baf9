"""This package holds the compiled stochastic loops. Any edit in this folder recompiles them."""
