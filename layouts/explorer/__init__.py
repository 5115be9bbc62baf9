"""The explorer's skeleton, its verdict and its animation."""
