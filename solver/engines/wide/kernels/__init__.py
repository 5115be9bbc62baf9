"""This package holds the compiled fast marching. Any edit in this folder recompiles it."""
