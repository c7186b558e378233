"""The cases of scripts/benchmark. Each runs in an empty folder."""
