"""Students: who they are, which addresses reach them, and their requests to the school."""
