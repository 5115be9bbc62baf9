"""The form in which a scenario is entered."""
