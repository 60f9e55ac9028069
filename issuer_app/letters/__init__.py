"""The wording of every mail."""
