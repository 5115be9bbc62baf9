"""This package turns a table of where and when a disease was seen into a front and its speed.

`files` decodes bytes to text, `table` parses that, and `observation_reader` gives `Observations`.
`selection` makes them a `Track`, from which come the `speeds` and, for fits, the `BinnedData`.
A table with no front is read by the package `counts`.
"""
