"""This package converts between a model's rates and figures such as R₀ or the latent period."""
