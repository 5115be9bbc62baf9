"""This package lays out the report and the Share dialog, and lists the figures to save."""
