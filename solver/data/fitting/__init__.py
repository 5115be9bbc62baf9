"""This package fits a scenario to an observed front, and says what the data cannot tell.

`alignment` puts `BinnedData` in a scenario's units. `fit` minimises the `objective` by a multi-
start `search`, and finds intervals in `profile`. The resulting `Fit` feeds `draws`, `prediction`
and `caveats`.
"""
