"""Compute the values in `tests/cases.json`, with none of the solver's numerical code."""
