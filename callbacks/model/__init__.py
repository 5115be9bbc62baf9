"""Callbacks of the Equations tab and the model editor."""
