"""The explorer's tab for uncertainty."""
