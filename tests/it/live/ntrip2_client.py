"""Read a mountpoint over NTRIP 2 with pygnssutils, and print the types of the first messages.

Usage: ntrip2_client.py HOST:PORT MOUNTPOINT
"""

import sys
from queue import Queue

from pygnssutils import GNSSNTRIPClient

MESSAGES = 50
PATIENCE_S = 240

host, port = sys.argv[1].split(":")
received = Queue()
with GNSSNTRIPClient(timeout=PATIENCE_S) as client:
    client.run(
        server=host,
        port=int(port),
        https=0,
        mountpoint=sys.argv[2],
        version="2.0",
        output=received,
    )
    messages = [received.get(timeout=PATIENCE_S)[1] for _ in range(MESSAGES)]
    print(sorted({message.identity for message in messages}))
