"""This package parses text to expressions, evaluates them and surveys them over a region."""
