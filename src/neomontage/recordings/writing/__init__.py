"""Writing a recording in a montage, block by block."""
