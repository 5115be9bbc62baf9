"""A package, so that one browser serves all these files and stops after the last."""
