"""The tabs about luck show runs in which the cases are individuals."""
