"""This package adds jumps to a map, and follows many of their seeds."""
