"""What a user should be told before trusting a solution."""

import numpy as np

from seisbatch.source.region import HALF_SPACE
from seisbatch.source.solution import POOR_MISFIT, SourceSolution
from seisbatch.waveforms.mechanisms import mw_from_moment

_MAGNITUDES_APART = 1.0
_CRUST_KM = 70.0
_CANCELLING = 2.0


def doubts_about(solution: SourceSolution) -> list[str]:
    source, event, doubts = solution.source, solution.hypocentre, []
    if flagged := solution.flagged:
        doubts.append(
            "flagged "
            + ", ".join(f"{fit.record.station} {fit.record.phase} ({fit.status})" for fit in flagged)
        )
    if solution.misfit > POOR_MISFIT:
        doubts.append(
            f"the misfit is {solution.misfit:.2f}; check the times and the noise, or add sub-events"
        )
    if (
        abs((mw := mw_from_moment(source.moment_nm)) - event.magnitude) > _MAGNITUDES_APART
        and event.magnitude > 0
    ):
        doubts.append(f"Mw is {mw:.1f}, and the catalogue has {event.magnitude:.1f}; check the units")
    all_crust = len(solution.model) == 1 and solution.model.vp[0] <= HALF_SPACE.vp[0]
    if source.depth_km > _CRUST_KM and all_crust:
        doubts.append(f"the source is {source.depth_km:.0f} km deep in a half-space of crust; give a model")
    if sum(each.moment_nm for each in solution.subevents) > _CANCELLING * source.moment_nm:
        doubts.append("the sub-events partly cancel; trust only their sum, or fix some of their values")
    depths = solution.depth_scan.depths_km
    if len(depths) > 1 and np.isclose(
        max(each.depth_km for each in solution.subevents), depths[-1], atol=0.01
    ):
        doubts.append(f"the best depth is the greatest that was tried, {depths[-1]:g} km; widen depths_km")
    return [f"{event.name}: {doubt}" for doubt in doubts]
