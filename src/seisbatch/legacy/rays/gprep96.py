"""gprep96: from a model and two depths to the list of rays in genray96.ray."""

from seisbatch.formats.genray96_files import RAY_PATH, Listed, RayFile
from seisbatch.formats.model96 import read_model96
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish_pages
from seisbatch.legacy.rays.preparation import CHOICE_FLAGS, blaming_flags, chosen_rays, model_name, sketch
from seisbatch.rays.compute import places_only
from seisbatch.rays.problem import RayProblem

FLAGS = (*CHOICE_FLAGS, Flag("-HR", "receiver depth in km (default 0)", float))


def main(options: Options) -> None:
    name, source, receiver = model_name(options), options.get("-HS", 0.0), options.get("-HR", 0.0)
    model = read_model96(name)
    with blaming_flags(options):
        problem = RayProblem(
            model, places_only(source, receiver, 1.0), choice=chosen_rays(options), traces=False
        )
        rays = problem.pair(0, 0).rays
    tops = model.interfaces_km[:-1]
    listing = RayFile(name, source - tops[0], receiver - tops[0], list(map(Listed.of, rays)))
    publish_pages([sketch(name, tops, source, receiver, rays)], "GPREP96", {str(RAY_PATH): listing.text()})
    print(f"{name}: {len(rays):,} rays from {source:g} km to {receiver:g} km")
    print("".join(f"{number:6d}  {ray.name}\n" for number, ray in enumerate(rays, 1)), end="")
