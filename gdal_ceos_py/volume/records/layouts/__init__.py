"""The layouts of each family of products. layout_notation.py explains the notation."""
