"""Prints the numbers of the first RTCM messages that pygnssutils gets from a caster on loopback.

Usage: outside_client.py PORT MOUNTPOINT VERSION USER PASSWORD COUNT
"""

import sys
from queue import Queue

from pygnssutils import GNSSNTRIPClient

port, mountpoint, version, user, password, count = sys.argv[1:]
messages = Queue()
with GNSSNTRIPClient(None) as client:
    client.run(
        server="127.0.0.1",
        port=int(port),
        https=0,
        mountpoint=mountpoint,
        version=version,
        ntripuser=user,
        ntrippassword=password,
        output=messages,
    )
    for _ in range(int(count)):
        raw, parsed = messages.get(timeout=60)
        print(parsed.identity)
