"""The ray programs of CPS."""

PROGRAMS = {
    "gprep96": "list the generalized rays between two depths in genray96.ray",
    "genray96": "compute their times, and genray96.grn by Cagniard-de Hoop",
    "gpulse96": "turn genray96.grn into file96 traces",
    "cprep96": "write cseis96.dat from a 1-D or 2-D model, a source and receivers",
    "cseis96": "trace its asymptotic rays, and list their arrivals in cseis96.amp",
    "cpulse96": "turn cseis96.amp into file96 traces",
    "cray96": "draw the rays that cseis96 -R has found",
}
