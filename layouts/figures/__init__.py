"""Figures are plain dicts for Plotly. Colours are CSS variables, which `theme.themed` resolves."""
