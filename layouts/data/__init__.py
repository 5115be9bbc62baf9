"""On the Data page, the user opens a table, looks at it, and fits a model."""
