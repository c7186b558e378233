"""MT5 and the programs that prepare its data, with flags in place of their menus."""

PROGRAMS = {
    "mt5dig": "turn a digitising tablet's points into a .DIG file",
    "mt5int": "cut P and SH waves from .DIG and .DSN files into an .INV file",
    "mt5": "invert the P and SH waves of an .INV file for their source",
}
