"""This package answers questions that take many solves, such as thresholds and phase maps."""
