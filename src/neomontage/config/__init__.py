"""YAML in, checked settings out. Imported at every start of Snakemake, so kept light."""
