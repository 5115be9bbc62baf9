"""From a table of where and when a disease was seen, to a front and its speed.

bytes → text (`files`) → `Table` → `Observations` (`reading`) → `Track` (`selection`) → `speeds`,
and → `Digest` for fits
"""
