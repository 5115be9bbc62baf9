"""Tables of observations, and fitting a scenario to them."""
