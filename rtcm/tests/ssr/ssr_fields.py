"""Print what pyrtcm or cssrlib reads in each SSR frame of a file, one JSON line a frame.

Each line maps a quantity to its values in the order of the message, in metres, seconds and
semicircles. cssrlib reads the RTCM phase biases, which pyrtcm lacks. A line is null where
neither has a right definition of the message.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

from cssrlib.gnss import sat2id
from cssrlib.rtcm import rtcm
from pyrtcm import RTCM_PAYLOADS_GET, RTCMReader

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
    "dispersive": (1, "IDF032"),
    "melbourne": (1, "IDF033"),
    "height": (1e3, "DF473 IDF036"),
    "coefficient": (1, "DF476 DF477 IDF039 IDF040"),
    "quality": (1, "DF478 IDF041"),
}
MEANING = {
    field: (name, scale)
    for name, (scale, fields) in FIELDS.items()
    for field in fields.split()
}
INTERVALS_S = [
    1,
    2,
    5,
    10,
    15,
    30,
    60,
    120,
    240,
    300,
    600,
    900,
    1800,
    3600,
    7200,
    10800,
]
PHASE_BIASES = {str(number) for number in range(1265, 1271)}
# In IGS orbit messages pyrtcm 1.2.1 swaps the cross-track value and the radial rate, unlike in
# its combined messages. gratdiff sends combined messages only.
MISREAD = {"4076_021", "4076_041", "4076_061", "4076_101"}
# cssrlib 1.2.1 keeps only a bias's value. The rest is in these variables of its decoder.
IN_HEADER = {
    "interval": "uint",
    "more": "mi",
    "iod_ssr": "iodssr",
    "provider": "pid",
    "solution": "sid",
    "dispersive": "ci",
    "melbourne": "mw",
}
IN_SATELLITE = {"yaw": "yaw", "yaw_rate": "dyaw"}
IN_BIAS = {"signal": "sig", "integer": "si", "wide_lane": "wl", "discontinuities": "ci"}


def mend_layer_count():
    """Make pyrtcm read the layer field of 1264 as the count less one, as it does in 4076.

    Its own table says "less one", but version 1.2.1 adds the one only to the field IDF035, and so
    finds no layer in any real 1264. cssrlib 1.2.1 passes the message over.
    """
    table = RTCM_PAYLOADS_GET["1264"]
    _, layer = table.pop("groupion_grp")
    table["IDF035"] = table.pop("DF472")
    table["groupion_grp"] = ("IDF035", layer)


def by_pyrtcm(message):
    values = defaultdict(list)
    for attribute, value in vars(message).items():
        if meaning := MEANING.get(attribute.split("_")[0]):
            values[meaning[0]].append(value * meaning[1])
    return values


def by_cssrlib(frame):
    values = defaultdict(list)

    def take(names, variables):
        for name, variable in names.items():
            values[name].append(variables[variable])

    def watch(call, event, _):
        ended = call.f_code.co_name if event == "return" else None
        if ended == "decode_head":
            take(IN_HEADER, call.f_locals)
        elif ended == "ssig2rsig":
            take(IN_BIAS, call.f_back.f_locals)
        # A satellite's yaw is whole when the next one begins, or the message ends.
        elif ended == "decode_sat" and "yaw" in call.f_back.f_locals:
            take(IN_SATELLITE, call.f_back.f_locals)
        elif ended == "decode_cssr_pbias" and "yaw" in call.f_locals:
            take(IN_SATELLITE, call.f_locals)

    decoder = rtcm()
    decoder.week = 2300
    assert decoder.checksum(frame, 0)
    sys.setprofile(watch)
    decoder.decode(frame)
    sys.setprofile(None)
    values["epoch"].append(decoder.tow)
    for sat, biases in decoder.lc[0].pbias.items():
        values["sat"].append(int(sat2id(sat)[1:]))
        for code, bias in biases.items():
            values["band"].append(int(code[1]))
            values["attribute"].append(ord(code[2]))
            values["phase_bias"].append(bias)
    return values


mend_layer_count()
with Path(sys.argv[1]).open("rb") as stream:
    for frame, message in RTCMReader(stream, quitonerror=2):
        kind = message.identity
        values = by_cssrlib(frame) if kind in PHASE_BIASES else by_pyrtcm(message)
        values["interval"] = [INTERVALS_S[code] for code in values["interval"]]
        print(json.dumps(None if kind in MISREAD else values))
