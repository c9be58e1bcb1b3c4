"""Finding a product's files, and reading their records and sidecars."""
