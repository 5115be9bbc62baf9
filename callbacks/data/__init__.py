"""Callbacks and routes of the Data page."""
