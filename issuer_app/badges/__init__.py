"""Diplomas as Open Badges 3.0, with the lists that say which of them are revoked."""
