"""This package decides the outcome of a run on a map, by proof or by observation."""
