"""This package checks verdicts on written models that break the theorems' assumptions."""
