"""The programs of CPS that convert and filter traces."""

PROGRAMS = {
    "fbutt96": "filter file96 traces with a causal Butterworth filter",
    "ffilt96": "apply poles and zeros to file96 traces, or remove them",
    "finteg96": "integrate file96 traces by a running sum",
    "fderiv96": "differentiate file96 traces by backward differences",
    "fsel96": "select a station or a trace from file96",
    "fdecon96": "deconvolve one file96 from another, with a water level",
    "f96tosac": "convert file96 to SAC files",
    "sactof96": "join SAC files into file96.fil, by commands on standard input",
    "sactoasc": "convert a SAC file to text",
    "asctosac": "convert a SAC file to binary",
    "saccvt": "swap the byte order of a SAC file, in a pipe",
    "saclhdr": "print values from a SAC header",
    "shwsac": "list a SAC file's header, and plot its trace",
    "sacfilt": "apply poles and zeros to a SAC file, or remove them",
    "sacevalr": "apply a response from evalresp's tables to a SAC file, or remove it",
    "sacdecon": "deconvolve one SAC file from another, with a water level",
    "saciterd": "deconvolve one SAC file from another, spike by spike",
}
