"""Print what pyrtcm reads in each SSR frame of a file, one JSON line a frame.

Each line maps a quantity to its values in the order of the message, in metres, seconds and
semicircles. It is null where pyrtcm has no right definition of the message.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from pyrtcm import RTCMReader

FIELDS = {
    "interval": (1, "DF391 IDF004"),
    "epoch": (1, "DF385 DF386 DF458 DF460 DF462 DF465 IDF003"),
    "more": (1, "DF388 IDF005"),
    "iod_ssr": (1, "DF413 IDF007"),
    "provider": (1, "DF414 IDF008"),
    "solution": (1, "DF415 IDF009"),
    "sat": (1, "DF068 DF384 DF252 DF429 DF488 IDF011"),
    "iod": (1, "DF071 DF392 DF459 DF434 DF471 IDF012"),
    "radial": (1e-3, "DF365 IDF013"),
    "along": (1e-3, "DF366 IDF014"),
    "cross": (1e-3, "DF367 IDF015"),
    "radial_rate": (1e-3, "DF368 IDF016"),
    "along_rate": (1e-3, "DF369 IDF017"),
    "cross_rate": (1e-3, "DF370 IDF018"),
    "c0": (1e-3, "DF376 IDF019"),
    "c1": (1e-3, "DF377 IDF020"),
    "c2": (1e-3, "DF378 IDF021"),
    "high_rate": (1e-3, "DF390 IDF022"),
    "ura": (1, "DF389 IDF034"),
    "signal": (1, "DF380 DF381 DF382 DF461 DF467 IDF024"),
    "code_bias": (1, "DF383 IDF025"),
    "yaw": (1, "IDF026"),
    "yaw_rate": (1, "IDF027"),
    "phase_bias": (1, "IDF028"),
    "integer": (1, "IDF029"),
    "wide_lane": (1, "IDF030"),
    "discontinuities": (1, "IDF031"),
    "height": (1e3, "IDF036"),
    "coefficient": (1, "IDF039 IDF040"),
    "quality": (1, "DF478 IDF041"),
}
MEANING = {
    field: (name, scale)
    for name, (scale, fields) in FIELDS.items()
    for field in fields.split()
}
# pyrtcm 1.2.1 takes the layer field of 1264 for the count, not the count less one. In IGS orbit
# messages it swaps the cross-track value and the radial rate, unlike in its combined messages.
MISREAD = {"1264", "4076_021", "4076_041", "4076_061", "4076_101"}

with Path(sys.argv[1]).open("rb") as stream:
    for _, message in RTCMReader(stream, quitonerror=2):
        values = defaultdict(list)
        for attribute, value in vars(message).items():
            if meaning := MEANING.get(attribute.split("_")[0]):
                values[meaning[0]].append(value * meaning[1])
        print(
            json.dumps(values if values and message.identity not in MISREAD else None)
        )
