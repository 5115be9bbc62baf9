"""This package holds the compiled time loop. Any edit in this folder recompiles it."""
