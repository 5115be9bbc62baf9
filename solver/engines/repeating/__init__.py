"""This package judges measures that repeat for ever, with the help of any engine."""
