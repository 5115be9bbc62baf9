"""This package reads what is drawn on the plane, and finds the land that it leaves."""
