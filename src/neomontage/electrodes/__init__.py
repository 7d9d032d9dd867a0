"""Electrode names, files, placement on a scalp, and montage matrices."""
