"""This package reads tables of observations, and fits scenarios to them."""
