"""Run by a Python that has Pyrocko: check a store, and print the seismograms of a request, all as JSON."""

import json
import sys
from pathlib import Path

from pyrocko import gf

request = json.load(sys.stdin)
store = Path(request["store"])
source = (gf.MTSource if "m6" in request["source"] else gf.SFSource)(**request["source"])
targets = [gf.Target(codes=("", "S", "", c), store_id=store.name, **request["target"]) for c in "NEZ"]
traces = gf.LocalEngine(store_dirs=[str(store)]).process(source, targets).pyrocko_traces()
opened = gf.Store(str(store))
answer = {
    "problems": opened.check(),
    "vp": opened.config.earthmodel_1d.material(source.depth).vp,
    "traces": [(trace.tmin, trace.ydata.tolist()) for trace in traces],
}
json.dump(answer, sys.stdout)
