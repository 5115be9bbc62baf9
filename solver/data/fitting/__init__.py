"""This package fits a scenario to observations, and says what the data cannot tell.

`alignment` puts the data in a scenario's units, as one of the `targets`. `fit` minimises the
`objective` by a multi-start `search`, settles the `scatter`, and finds intervals in `profile`. The
resulting `Fit` feeds `draws`, `prediction` and `caveats`.
"""
