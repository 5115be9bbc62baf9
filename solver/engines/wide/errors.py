"""A thin front does not describe every scenario."""


class UnsuitedError(Exception):
    """The message is a clause that says what the thin front cannot follow."""
