"""These callbacks simulate chance for the page, in short cached batches."""
