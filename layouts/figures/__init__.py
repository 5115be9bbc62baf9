"""Plotly figures as plain dicts. Colours are CSS variables, which the browser resolves."""
