"""Everything between the solver and its callers: cache, limits, HTTP and the command line."""
