"""The `seisbatch` command."""
