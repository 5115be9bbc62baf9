"""This package serves the solver: it holds the cache, the limits, HTTP and sweeps."""
