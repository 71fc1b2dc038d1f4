"""Open a folder of product files with gnssanalysis, and print some of its values as JSON."""

import json
import sys
from pathlib import Path
from unittest.mock import MagicMock

# Its readers need none of what it imports for downloads and plots.
for unused in [
    "boto3",
    "boto3.s3",
    "boto3.s3.transfer",
    "plotext",
    "plotly",
    "plotly.express",
    "plotly.graph_objects",
    "pymongo",
    "gnssanalysis.gn_download",
    "gnssanalysis.gn_plot",
]:
    sys.modules[unused] = MagicMock()

from gnssanalysis import gn_io

folder = Path(sys.argv[1])
clocks = gn_io.clk.read_clk(folder / "clocks.clk")
orbits = gn_io.sp3.read_sp3(str(folder / "orbits.sp3"))
biases = gn_io.bia.read_bia(str(folder / "biases.bia"))
maps = gn_io.ionex.read_ionex(str(folder / "ionosphere.inx"))
delays = gn_io.trop.read_tro_solution(
    str(folder / "troposphere.tro"), trop_mode="Bernese"
)
g12 = biases[biases.PRN == "G12"]
# Times count from noon of 2000-01-01.
noon = (biases.BEGIN.min() + 43200) // 86400 * 86400
at_noon = biases[(biases.BEGIN <= noon) & (biases.END > noon)]
found = {
    "bias_records": len(biases),
    "noon_biases_ns": {f"{b.PRN} {b.OBS1}": b.VAL for b in at_noon.itertuples()},
    "clock_records": len(clocks),
    "clock_epochs": len(clocks.index.unique("J2000")),
    "g12_clock_s": clocks.EST.xs("G12", level="CODE").iloc[0],
    "orbit_epochs": len(orbits.index.unique("J2000")),
    "g12_x_km": orbits.EST.X.xs("G12", level="PRN").iloc[0],
    "g12_svn": g12.SVN.iloc[0],
    "g12_c1w_ns": g12[g12.OBS1 == "C1W"].VAL.tolist(),
    "g12_l1w_ns": g12[g12.OBS1 == "L1W"].VAL.tolist(),
    "g12_l1w_span_s": (g12.END - g12.BEGIN)[g12.OBS1 == "L1W"].tolist(),
    "tecu_at_50n_30e": maps[30.0].xs(50.0, level="Lat").tolist(),
    "delays_mm": delays.TROTOT.VAL.tolist(),
}
print(json.dumps(found))
