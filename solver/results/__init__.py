"""This package declares a result, and assembles one from any engine's solution."""
