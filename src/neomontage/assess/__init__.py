"""The verdict on one recording or cap, across the population."""
