"""The base of every failure that a person can understand and mend."""


class Refusal(Exception):
    """The message names the cause and what to do, and is shown as it is."""


class NotFound(Refusal):
    """The thing does not exist, or is someone else's. The message does not say which."""
