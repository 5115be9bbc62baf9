"""Fit numbers of a scenario to an observed front, and say what the data cannot tell.

`Digest` → `Aligned` (`target`) → `fit` (`search`, `profile`, `draws`) → `Fit` → `caveats`
"""
