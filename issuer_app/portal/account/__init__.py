"""Signing in as staff or operator, and one's own account."""
