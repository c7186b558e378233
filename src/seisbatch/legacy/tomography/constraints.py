"""The dampers, prior model and fixed blocks that the parameters describe."""

import logging
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.formats.sphypit.model import (
    blocks_in_manual_order,
    read_block_values,
    read_slowness,
    values_in,
)
from seisbatch.formats.text import read_lines
from seisbatch.legacy.tomography.inputs import Inputs
from seisbatch.tomography.settings import Settings

_FROZEN, _UNDAMPED = 1e-8, 1e8  # relative errors that hold everything back, and nothing

log = logging.getLogger(__name__)


def settings_of(inputs: Inputs) -> Settings:
    """One update, with the hypocentres where their headers have them."""
    whole, model = inputs.whole, inputs.model
    if whole["ioutflg"] & 3 and whole["ires"] != 1:
        log.warning("ioutflg asks for parts of the resolution matrix, which are left out unless ires is 1")
    return Settings(
        iterations=int(whole["ires"] >= 0),
        slowness_error=np.clip(
            _errors(inputs) * _layer_weights(inputs)[:, model.block_layers] / model.slowness,
            _FROZEN,
            _UNDAMPED,
        ),
        inverse_covariance=_inverse_covariance(inputs) if whole["irflag"] else None,
        prior=read_slowness(inputs.files["aprifile"], model) if whole["iusepo"] == 1 else False,
        min_hits=max(whole["nmin"], 1),
        free=_free(inputs),
        teleseism_cutoff_s=None if inputs.is_literal else inputs.real["trnc2"],
        relocate=False,
        resolution=whole["ires"] == 1,
        couplings=bool(whole["ioutflg"] & 3) and whole["ires"] == 1,
    )


def _errors(inputs: Inputs) -> Floats:
    """Of each block's slowness, in s/km."""
    model, kind, layers = inputs.model, inputs.whole["idmptp"], len(inputs.model.tops_km)
    if kind == 0:
        return np.full((2, len(model)), max(inputs.real["vthet"], 1e-30) ** -0.5)
    if kind == 2:
        return read_block_values(inputs.files["dampfile"], model, "file of dampers")
    errors = np.array(inputs.parameters.lists["dampers"] or inputs.trailing_dampers)
    if len(errors) != 2 * layers or errors.min() <= 0:
        raise inputs.parameters.error(
            "idmptp",
            f"idmptp 1 needs {2 * layers} positive errors of slowness, P then S, "
            f"and there are {len(errors)}; "
            "give them after the word dampers, here or at the end of the station list",
        )
    return errors.reshape(2, -1)[:, model.block_layers]


def _layer_weights(inputs: Inputs) -> Floats:
    """They scale a layer's unknowns, and so their errors. By thickness, they damp equal volumes alike."""
    model, kind = inputs.model, inputs.whole["iwgt"]
    if kind == 1 and inputs.layer_factors.min() <= 0:
        raise inputs.parameters.error(
            "iwgt", f"iwgt 1 uses pnit and snit of {inputs.files['blckfile']}; make them all above 0"
        )
    thickness = model.bases_km - model.tops_km
    return (
        inputs.layer_factors
        if kind == 1
        else np.ones((2, 1)) * (thickness.mean() / thickness) ** (0.5 * bool(kind))
    )


def _free(inputs: Inputs) -> Array:
    whole, model, chosen = inputs.whole, inputs.model, np.array(inputs.parameters.lists["mstor"])
    layer = model.block_layers + 1
    free = np.tile(
        (layer > whole["kfirst"]) & ((layer < whole["klast"]) | (whole["klast"] <= whole["kfirst"])), (2, 1)
    )
    if not whole["nkr"]:
        if chosen.size:
            log.warning("nkr is 0, so all blocks are solved for and mstor is not used")
        return free
    if len(chosen) != whole["nkr"] or not np.isin(chosen, np.arange(free.size) + 1).all():
        raise inputs.parameters.error(
            "nkr",
            f"nkr is {whole['nkr']}, and mstor has {len(chosen)} numbers; list nkr blocks, "
            f"from 1 to {free.size}",
        )
    return free & np.isin(np.arange(free.size) + 1, chosen).reshape(2, -1)


def _inverse_covariance(inputs: Inputs) -> Any:
    """One matrix for all blocks, or one for each phase and layer; whole, or lower triangles by rows."""
    from scipy import sparse

    model, path = inputs.model, inputs.files["icovfile"]
    in_layers = np.bincount(model.block_layers[blocks_in_manual_order(model)])
    sizes = (
        np.tile(in_layers[in_layers > 0], 2) if inputs.whole["irflag"] == 1 else np.array([2 * len(model)])
    )
    values, packed = values_in(read_lines(path, "inverse covariance"), 1000), sizes * (sizes + 1) // 2
    if len(values) not in (packed.sum(), (sizes**2).sum()):
        raise InputError(
            f"{path} has {len(values):,} values; irflag {inputs.whole['irflag']} needs {packed.sum():,} "
            "for lower triangles, "
            f"or {(sizes**2).sum():,} for whole matrices"
        )
    matrices = []
    for size, part in zip(
        sizes,
        np.split(values, np.cumsum(packed if len(values) == packed.sum() else sizes**2)[:-1]),
        strict=True,
    ):
        matrix, lower = np.zeros((size, size)), np.tril_indices(size)
        matrix[lower] = matrix.T[lower] = part if len(part) < size**2 else part.reshape(size, size)[lower]
        matrices.append(sparse.csr_array(matrix))
    return sparse.block_diag(matrices, "csr")
