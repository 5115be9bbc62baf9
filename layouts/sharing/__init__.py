"""The report and the dialog for sharing."""
