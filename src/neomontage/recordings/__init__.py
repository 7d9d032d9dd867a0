"""Real EEG in, clean epochs out."""
