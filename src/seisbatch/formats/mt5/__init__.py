"""The files of MT5 1.0 (Zwick, McCaffrey and Abers, 1994; appendix B of its manual).

Each has a `read_` function, and one ending in `_lines` whose result `layout.write_files` stores.
"""
