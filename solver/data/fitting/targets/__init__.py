"""A target is one kind of observation, with the way in which a scenario predicts it.

This is the observation operator of data assimilation. Nothing else in a fit knows the kind.
"""
