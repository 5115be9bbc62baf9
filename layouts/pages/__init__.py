"""Each module here registers a Dash page. Those with an `order` are in the masthead.

Link to a page with `html.A`, because the scripts expect each page to load afresh. The stores of
layouts/ids.py are the explorer's alone. A callback that must run when a page opens is a plain
`dash.callback`, and not `callbacks.common.on`.
"""
