"""Weighted leads for deep sources, after Väisänen and Malmivuo (2009)."""
