"""This package holds the callbacks and routes of the Data page."""
