"""Forward models: the BEM, concentric spheres and the lead-field file."""
