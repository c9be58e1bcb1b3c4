"""Which files make a volume, and how their bytes are reached."""
