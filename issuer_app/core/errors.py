"""The base of every failure that a person can understand and mend."""


class Refusal(Exception):
    """The message names the cause and what to do, and is shown as it is."""


class NotFound(Refusal):
    """There is no such thing, or it is someone else's. The two look alike."""
