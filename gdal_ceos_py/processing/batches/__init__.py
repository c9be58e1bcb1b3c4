"""The same work for many products."""
