"""How well a cap and a montage tell cortical parcels and their coupling apart."""
