"""These callbacks save files and share links."""
