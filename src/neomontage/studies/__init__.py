"""The studies. None imports another."""
