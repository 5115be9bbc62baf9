"""Callbacks of the tabs whose questions take many solves."""
