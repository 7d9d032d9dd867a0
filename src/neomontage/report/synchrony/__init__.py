"""The synchrony study's figures and text."""
