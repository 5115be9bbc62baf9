"""Callbacks and routes of the map."""
