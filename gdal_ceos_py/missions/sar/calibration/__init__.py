"""From stored values to sigma nought: one module for each rule."""
