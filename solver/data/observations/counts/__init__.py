"""This package turns a table of counts, or a list of cases, into one series over time.

`reader` finds the column and its `kinds` of count, `districts` adds the places up, and `periods`
says what stretch of time each count covers. `series` selects the part that a fit uses.
"""
