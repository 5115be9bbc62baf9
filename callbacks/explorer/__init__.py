"""These callbacks show a result and switch the view."""
