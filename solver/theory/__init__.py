"""This package holds the disease-free state, the linearisation, and what each theorem assumes."""
