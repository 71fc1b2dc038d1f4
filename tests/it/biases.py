"""Scores a replay's biases, zenith delays and ionosphere. Prints one JSON object.

Usage: biases.py codes PRODUCTS DAY     GPS P1-C1 and P1-P2 against CODE's monthly files, in ns
       biases.py zenith PRODUCTS DAY    zenith delays against RTKLIB on final products, in mm
       biases.py map PRODUCTS           the range of the IONEX maps, in TECU
"""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

SETTLED_S = 7200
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


if __name__ == "__main__":
    score = {"codes": codes, "zenith": zenith, "map": map_range}[sys.argv[1]]
    print(json.dumps(score(*map(Path, sys.argv[2:]))))
