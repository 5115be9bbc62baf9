"""These callbacks fill, edit and check the form."""
