"""This package holds the callbacks of the Equations tab and the model editor."""
