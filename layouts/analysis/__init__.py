"""The tabs whose questions take many solves."""
