"""What a mission yields, and what the reader needs from its caller."""
