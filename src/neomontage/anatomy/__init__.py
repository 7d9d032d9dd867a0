"""Volumes and surfaces to nested shells and source spaces."""
