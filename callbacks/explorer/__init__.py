"""Callbacks that show a result and switch the view."""
