"""This package decides the outcome of a run in one coordinate, by proof or by observation."""
