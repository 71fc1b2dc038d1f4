"""Scores a replay's biases, zenith delays and ionosphere. Prints one JSON object.

Usage: biases.py codes PRODUCTS DAY     GPS P1-C1 and P1-P2 against CODE's monthly files, in ns
       biases.py zenith PRODUCTS DAY    zenith delays against RTKLIB on final products, in mm
       biases.py map PRODUCTS           the range of the IONEX maps, in TECU
       biases.py l5 PRODUCTS DAY        how far the rover's GPS L5 phases drift, in mm
       biases.py glonass PRODUCTS DAY   the share of epochs that RTKLIB solves with GPS and GLONASS
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
from itertools import combinations, groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

SETTLED_S = 7200
HOUR_EPOCHS = 120
LIGHT_M_S = 299_792_458
PHASES, HZ = ("L1C", "L2W", "L5Q"), (1575.42e6, 1227.6e6, 1176.45e6)
GLONASS_OPTIONS = """pos1-posmode=ppp-kine
pos1-frequency=l1+2
pos1-elmask=10
pos1-tidecorr=on
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztd
pos1-sateph=brdc+ssrapc
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos1-posopt4=on
pos1-navsys=5
pos2-armode=off
out-timeform=tow
ant1-anttype=*
file-satantfile=igs14.atx
file-rcvantfile=igs14.atx
"""
RTKLIB_OPTIONS = """pos1-posmode=ppp-static
pos1-frequency=l1+l2
pos1-soltype=forward
pos1-elmask=10
pos1-tidecorr=otl
pos1-ionoopt=dual-freq
pos1-tropopt=est-ztd
pos1-sateph=precise
pos1-posopt1=on
pos1-posopt2=on
pos1-posopt3=on
pos1-posopt4=on
pos1-navsys=1
pos2-armode=off
pos2-slipthres=0.5
out-outstat=state
ant1-anttype=*
file-satantfile=igs14.atx
file-rcvantfile=igs14.atx
file-blqfile=loading.blq
"""


def rms(values) -> float:
    return round(float(np.sqrt(np.mean(np.square(values)))), 3)


def last_differences(products: Path, other: str) -> dict[str, float]:
    """C1W less another code, at the last time that each GPS satellite has both."""
    records: dict[tuple[str, str], list[tuple[str, float]]] = {}
    with (products / "biases.bia").open() as lines:
        for line in lines:
            if line.startswith(" OSB") and line[11] == "G":
                key = (line[11:14], line[25:28])
                records.setdefault(key, []).append((line[35:49], float(line[70:91])))
    return {
        sat: max(values)[1] - max(records[sat, other])[1]
        for (sat, code), values in records.items()
        if code == "C1W" and (sat, other) in records
    }


def codes(products: Path, day: Path) -> dict:
    scores = {}
    for name, other in (("P1C1", "C1C"), ("P1P2", "C2W")):
        with gzip.open(next((day / "input/products").glob(f"{name}*")), "rt") as lines:
            rows = [line.split() for line in lines]
        theirs = {row[0]: float(row[1]) for row in rows if len(row) == 3}
        ours = last_differences(products, other)
        errors = [value - theirs[sat] for sat, value in ours.items()]
        scores[name] = {"satellites": len(errors), "rms_ns": rms(errors)}
    return scores


def our_delays(products: Path) -> dict[str, dict[int, float]]:
    text = (products / "troposphere.tro").read_text().split("+TROP/SOLUTION")[1]
    delays: dict[str, dict[int, float]] = {}
    for row in (line.split() for line in text.splitlines() if line.startswith(" ")):
        delays.setdefault(row[0], {})[int(row[1].split(":")[2])] = float(row[2])
    return delays


def expand(source: Path, target: Path) -> None:
    target.write_bytes(subprocess.check_output(["gzip", "-dc", source]))


def rtklib_delays(folder: Path, observations: Path) -> dict[int, float]:
    expand(observations, folder / "site.16o")
    # Only at the epochs of the final clocks, which do not bear interpolation.
    command = "rnx2rtkp -ti 300 -k ppp.conf -o out.pos site.16o *.nav final.sp3"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    rows = (line.split(",") for line in (folder / "out.pos.stat").open())
    return {
        round(float(row[2])) % 86400: 1e3 * float(row[5])
        for row in rows
        if row[0] == "$TROP"
    }


def zenith(products: Path, day: Path) -> dict:
    errors = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "ppp.conf").write_text(RTKLIB_OPTIONS)
        # RTKLIB needs a broadcast ephemeris too, and one station's file has gaps.
        for source in (day / "input/nav").glob("*.16[np].gz"):
            expand(source, folder / f"{source.name[:4]}.nav")
        expand(day / "truth/gbm18782.sp3.gz", folder / "final.sp3")
        expand(day / "../models/igs14.atx.gz", folder / "igs14.atx")
        expand(
            next((day / "../models").glob("*.[bB][lL][qQ].gz")), folder / "loading.blq"
        )
        for station, ours in our_delays(products).items():
            source = next((day / "input/obs").glob(f"{station.lower()}*"))
            theirs = rtklib_delays(folder, source)
            shared = [time for time in ours if time >= SETTLED_S and time in theirs]
            errors[station] = [ours[time] - theirs[time] for time in shared]
    every = [error for station in errors.values() for error in station]
    stations = {name: [len(own), rms(own)] for name, own in errors.items() if own}
    return {"values": len(every), "rms_mm": rms(every), "stations": stations}


def map_range(products: Path) -> dict:
    text = (products / "ionosphere.inx").read_text()
    maps = [
        part.split("END OF TEC MAP")[0] for part in text.split("START OF TEC MAP")[1:]
    ]
    rows = (line for one in maps for line in one.splitlines() if not line.isupper())
    tecu = np.array([int(value) for line in rows for value in line.split()]) / 10
    return {
        "maps": len(maps),
        "highest_tecu": tecu.max(),
        "mean_tecu": round(tecu.mean(), 1),
        "share_at_zero": round(float(np.mean(tecu <= 0)), 4),
    }


def l5_at(rover: Path) -> dict[tuple[str, int], dict[int, float]]:
    """By arc and second of the day, a GPS satellite's L5 phase less what L1 and L2 predict, in m."""
    text = subprocess.check_output(["gzip", "-dc", rover], encoding="latin1")
    header, body = text.split("END OF HEADER")
    lines = header.splitlines()
    first = next(
        n for n, line in enumerate(lines) if line[0] == "G" and "TYPES" in line
    )
    types = (lines[first][7:60] + lines[first + 1][7:60]).split()
    starts = [3 + 16 * types.index(name) for name in PHASES]
    arcs: dict[tuple[str, int], dict[int, float]] = {}
    last: dict[str, tuple[int, int, float]] = {}
    second = 0
    for line in body.splitlines():
        if line.startswith(">"):
            second = int(line[13:15]) * 3600 + int(line[16:18]) * 60 + int(line[19:21])
        cycles = [line[start : start + 14].strip() for start in starts]
        if line.startswith("G") and all(cycles):
            value = beyond_l1_and_l2(
                [LIGHT_M_S * float(n) / hz for n, hz in zip(cycles, HZ)]
            )
            began, then, was = last.get(line[:3], (0, -99, 0.0))
            if second - then > 30 or abs(value - was) > 0.05:
                began = second
            last[line[:3]] = (began, second, value)
            arcs.setdefault((line[:3], began), {})[second] = value
    return arcs


def beyond_l1_and_l2(values: list[float]) -> float:
    share = ((HZ[0] / HZ[2]) ** 2 - 1) / ((HZ[0] / HZ[1]) ** 2 - 1)
    return values[2] - values[0] - share * (values[1] - values[0])


def l5_biases(products: Path) -> dict[tuple[str, int], float]:
    """The same combination of the published phase biases."""
    records: dict[tuple[str, int], dict[str, float]] = {}
    with (products / "biases.bia").open() as lines:
        for line in lines:
            if line.startswith(" OSB") and line[11] == "G" and line[25:28] in PHASES:
                for second in range(int(line[44:49]), int(line[59:64]) or 86400, 30):
                    bias_m = 1e-9 * LIGHT_M_S * float(line[70:91])
                    records.setdefault((line[11:14], second), {})[line[25:28]] = bias_m
    return {
        key: beyond_l1_and_l2([biases[name] for name in PHASES])
        for key, biases in records.items()
        if len(biases) == len(PHASES)
    }


def l5(products: Path, day: Path) -> dict:
    biases, scores = l5_biases(products), {}
    # A stretch ends where the bias is withdrawn, as a user's ambiguity may.
    stretches = []
    for (sat, _), arc in l5_at(next((day / "rover").iterdir())).items():
        flagged = [((sat, at) in biases, at) for at in arc]
        for has_bias, run in groupby(flagged, itemgetter(0)):
            seconds = [at for _, at in run]
            if has_bias and len(seconds) >= HOUR_EPOCHS:
                stretches.append({at: (arc[at], biases[sat, at]) for at in seconds})
    for name, share in (("bare", 0), ("with_biases", 1)):
        left = [
            {at: 1e3 * (seen - share * bias) for at, (seen, bias) in one.items()}
            for one in stretches
        ]
        pairs = [
            [one[at] - other[at] for at in one.keys() & other.keys()]
            for one, other in combinations(left, 2)
        ]
        scores[name] = {
            "arcs": len(left),
            "alone_mm": rms([np.std(list(one.values())) for one in left]),
            "between_mm": rms(
                [np.std(one) for one in pairs if len(one) >= HOUR_EPOCHS]
            ),
        }
    return scores


def glonass(products: Path, day: Path) -> dict:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "ppp.conf").write_text(GLONASS_OPTIONS)
        expand(next((day / "rover").iterdir()), folder / "rover.16o")
        expand(day / "input/nav/brst0050.16n.gz", folder / "brst.nav")
        expand(day / "input/nav/tlsg0050.16p.gz", folder / "tlsg.nav")
        expand(day / "../models/igs14.atx.gz", folder / "igs14.atx")
        shutil.copy(products / "corrections.rtcm3", folder / "ssr.rtcm3")
        command = "rnx2rtkp -k ppp.conf -o out.pos rover.16o *.nav ssr.rtcm3"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        rows = [line.split() for line in (folder / "out.pos").read_text().splitlines()]
    first_s, last_s = SETTLED_S, 84600
    rows = [row for row in rows if row[0][0] != "%" and row[5] == "6"]
    rows = [row for row in rows if first_s <= float(row[1]) % 86400 <= last_s]
    return {
        "solved": len(rows) / ((last_s - first_s) / 30 + 1),
        "satellites": rms([int(row[6]) for row in rows]),
    }


if __name__ == "__main__":
    score = {
        "codes": codes,
        "zenith": zenith,
        "map": map_range,
        "l5": l5,
        "glonass": glonass,
    }[sys.argv[1]]
    print(json.dumps(score(*map(Path, sys.argv[2:]))))
