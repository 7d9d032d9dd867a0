"""What a schema cannot check: names, files and limits, one module for each section."""
