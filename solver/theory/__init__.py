"""The disease-free state, the linearisation, and what each theorem assumes."""
