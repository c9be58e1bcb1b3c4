"""What `validate` looks at. Each module yields findings; `report` gathers them."""
