"""Reads a Compact SSR stream with cssrlib, and prints JSON.

decode STREAM                   what cssrlib holds after the last frame
position STREAM GRID NAV ANTEX OBS RESTART_S RATIO
                                its PPP-RTK with GPS: each epoch's fix flag and position.
                                A RATIO of 0 keeps its default, which tests no fix.
"""

import contextlib
import json
import sys
from pathlib import Path

import numpy as np
from cssrlib import gnss
from cssrlib.cssrlib import cssr
from cssrlib.peph import atxdec, searchpcv
from cssrlib.ppprtk import ppprtkpos
from cssrlib.rinex import rnxdec

SIGNALS = ["GC1C", "GC2W", "GL1C", "GL2W", "GS1C", "GS2W"]


def payloads(path):
    stream, at = Path(path).read_bytes(), 0
    while at < len(stream):
        length = int.from_bytes(stream[at + 1 : at + 3], "big")
        # cssrlib reads on until it meets something that is no message.
        yield stream[at + 3 : at + 3 + length] + bytes(3)
        at += length + 6


def updates(path):
    """The seconds of the week of each mask, and the payloads from it to the next."""
    all_updates = []
    for payload in payloads(path):
        if payload[1] & 15 == 1:
            all_updates.append((int.from_bytes(payload[2:5], "big") >> 4, []))
        all_updates[-1][1].append(payload)
    return all_updates


def decode(stream):
    state, values = cssr(), {}
    for payload in payloads(stream):
        state.decode_cssr(payload)

    def add(name, numbers):
        numbers = np.hstack(numbers)
        if not np.isnan(numbers).any():
            values[name] = numbers.tolist()

    everywhere = state.lc[0]
    for sat in state.sat_n:
        name = gnss.sat2id(sat)
        add(f"orbit {name}", [everywhere.iode[sat], everywhere.dorb[sat]])
        add(f"clock {name}", [everywhere.dclk[sat]])
        add(f"ura {name}", [state.ura[sat]])
    for number, part in enumerate(state.lc):
        for sat, biases in part.cbias.items():
            for signal, bias in biases.items():
                add(f"code {number} {gnss.sat2id(sat)} {signal.str()[1:]}", [bias])
        for sat, biases in part.pbias.items():
            for signal, bias in biases.items():
                name = f"phase {number} {gnss.sat2id(sat)} {signal.str()[1:]}"
                add(name, [bias, part.di[sat][signal]])
        if part.flg_trop:
            add(f"troposphere {number}", [part.trop_quality, part.ct, part.dtw])
            for sat, polynomial in part.ci.items():
                slant = [part.stec_quality[sat], polynomial, part.dstec[sat]]
                add(f"stec {number} {gnss.sat2id(sat)}", slant)
    return values


def position(stream, grid, navigation, antex, observations, restart_s, ratio):
    reader, antennas, state = rnxdec(), atxdec(), cssr()
    reader.setSignals([gnss.rSigRnx(name) for name in SIGNALS])
    ephemerides = reader.decode_nav(navigation, gnss.Nav()).eph
    reader.decode_obsh(observations)
    antennas.readpcv(antex, onlyReceiver=True)
    state.read_griddef(grid)
    by_time, solutions, rover = dict(updates(stream)), [], None
    while (epoch := reader.decode_obs()).t.time != 0:
        state.week, seconds = gnss.time2gpst(epoch.t)
        for payload in by_time.get(seconds, []):
            state.decode_cssr(payload)
        if rover is None or seconds % float(restart_s) == 0:
            nav = gnss.Nav()
            nav.pmode, nav.t, nav.time_p = 0, epoch.t, epoch.t
            nav.eph = [
                one
                for one in ephemerides
                if abs(gnss.timediff(one.toe, epoch.t)) < 4 * 3600
            ]
            nav.rcv_ant = searchpcv(antennas.pcvr, reader.ant, epoch.t)
            # Each run starts some metres off.
            rover = ppprtkpos(nav, np.array(reader.pos) + 3.0)
            if float(ratio) > 0:
                nav.parmode, nav.thresar = 1, float(ratio)
        state.find_grid_index(gnss.ecef2pos(nav.x[:3]))
        nav.smode = 0
        if state.chk_stat():
            rover.process(epoch, cs=state)
        fixed = nav.smode == 4
        solutions.append(
            {"fixed": fixed, "position_m": (nav.xa if fixed else nav.x)[:3].tolist()}
        )
    return solutions


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        result = {"decode": decode, "position": position}[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(result))
