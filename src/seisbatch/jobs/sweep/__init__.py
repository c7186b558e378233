"""A job that is run for many values of its keys, as one batch."""
