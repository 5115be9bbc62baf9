"""This package lays out the form in which a scenario is entered."""
