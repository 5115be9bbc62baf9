"""These callbacks serve the tabs whose questions take many solves."""
