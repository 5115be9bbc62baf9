"""This package follows a thin front across a map that is too wide for a grid to resolve it."""
