"""Each module here registers a Dash page. Those with an `order` are in the masthead."""
