"""A small archive of a product's headers and first lines, for a bug report."""
