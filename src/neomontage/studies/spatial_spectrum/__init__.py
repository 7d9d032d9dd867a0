"""How fine the scalp's pattern is, and so how close electrodes must lie (Odabaee et al., 2013)."""
