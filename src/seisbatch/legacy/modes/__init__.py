"""minosy, nms and their companions."""

PROGRAMS = {
    "minosy": "compute the normal modes that yannos.dat asks for",
    "yannos_MPI": "compute them on the ranks of mpirun, as minosy also does",
    "stock_boule": "compute the modes of a homogeneous sphere",
    "get_fctp": "write one eigenfunction of an ipg catalogue as text",
    "generate_prem": "write a card deck of PREM or a simpler model",
    "nms": "sum normal modes into seismograms",
}
