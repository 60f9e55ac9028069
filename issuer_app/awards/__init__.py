"""Awards, their diplomas and stored files; revoking and searching them."""
