"""Jobs of kind `rays`."""
