"""This engine solves the Stefan problem in one coordinate by adaptive spectral elements."""
