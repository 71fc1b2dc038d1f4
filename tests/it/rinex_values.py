"""Compares `gratdiff inspect --csv` with outside readers: rinex_values.py GRATDIFF FILE...

Each file is expanded by the hatanaka package (Hatanaka's own crx2rnx) and rewritten as RINEX 3.04
by RTKLIB's convbin, which settles satellites, codes and time. Prints each file's number of values.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import hatanaka

Values = dict[tuple[str, str, str], float]


def rewritten(text: str) -> list[str]:
    # RTKLIB takes the repaired slips of RINEX 3 (flag 6) for observations.
    text = re.sub(r"^>.{30}6.*\n(?:[^>].*\n)*", "", text, flags=re.MULTILINE)
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.obs"), Path(folder, "out.obs")
        source.write_text(text, "latin-1")
        options = ["-r", "rinex", "-v", "3.04", "-od", "-os", "-f", "7"]
        subprocess.run(
            ["convbin", *options, "-o", result, source], capture_output=True, check=True
        )
        return result.read_text("latin-1").splitlines()


def outside_values(path: Path) -> Values:
    text = hatanaka.decompress(path).decode("latin-1")
    # RTKLIB leaves scale factors unapplied.
    scales = {
        (line[0], code): int(line[1:6])
        for line in re.findall(r"^(.{60})SYS / SCALE FACTOR", text, flags=re.MULTILINE)
        for code in line[10:].split()
    }
    lines = iter(rewritten(text))
    types: dict[str, list[str]] = {}
    system = time = ""
    for line in lines:
        if "END OF HEADER" in line:
            break
        if "SYS / # / OBS TYPES" in line:
            system = line[0].strip() or system
            types.setdefault(system, []).extend(line[6:60].split())
    values: Values = {}
    for line in lines:
        if line.startswith(">"):
            year, month, day, hour, minute, second = line.split()[1:7]
            second = f"{float(second):010.7f}".rstrip("0").rstrip(".")
            time = f"{year}-{month}-{day}T{hour}:{minute}:{second}"
            continue
        for index, code in enumerate(types[line[0]]):
            if value := float(line[3 + 16 * index : 17 + 16 * index].strip() or 0):
                values[time, line[:3], code] = value / scales.get((line[0], code), 1)
    return values


def own_values(gratdiff: str, path: Path) -> Values:
    command = [gratdiff, "inspect", "--csv", path]
    rows = subprocess.run(
        command, capture_output=True, text=True, check=True
    ).stdout.splitlines()
    assert rows[0] == "time,satellite,code,value"
    cells = (row.split(",") for row in rows[1:])
    return {(time, sat, code): float(value) for time, sat, code, value in cells}


def main() -> None:
    for path in map(Path, sys.argv[2:]):
        own, outside = own_values(sys.argv[1], path), outside_values(path)
        assert own.keys() == outside.keys(), (
            path,
            sorted(own.keys() ^ outside.keys())[:9],
        )
        for key, value in own.items():
            # RTKLIB holds a strength in 16 bits, in thousandths.
            held = value % 65.536 if key[2].startswith("S") else value
            assert abs(held - outside[key]) < 1e-7, (path, key, value, outside[key])
        print(path.name, len(own))


if __name__ == "__main__":
    main()
