"""Thin front ends with the flags, files and pipes of the programs that seisbatch replaces."""
