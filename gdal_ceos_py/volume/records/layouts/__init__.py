"""The layouts of each family of products. layout.py explains the notation."""
