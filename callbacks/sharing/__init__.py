"""Callbacks that save files and share links."""
