"""One module for each file format: reading and writing, with no physics."""
