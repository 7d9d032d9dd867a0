"""One reader for each kind of electrode file. They parse; orientation and units come later."""
