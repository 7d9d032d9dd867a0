"""The manual's pictures and printed output: `make pictures` makes them."""
