"""Where a SAR image lies: the sources of positions that each format has, and the choice among them."""
