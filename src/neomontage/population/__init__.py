"""The simulated babies: their settings, their heads, a montage's scores on them, the answer."""
