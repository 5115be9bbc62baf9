"""Callbacks that fill, edit and check the form."""
