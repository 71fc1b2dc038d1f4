"""Usage: compose.py PROJECT

Checks that the Compose file and the files it mounts fit together, and prints the command
of each gratdiff service as a line of JSON.
"""

import json
import sys
from pathlib import Path

import yaml


def load(path):
    return yaml.safe_load(path.read_text())


project = Path(sys.argv[1])
folder = project / "deploy/compose"
compose = load(folder / "compose.yaml")
services = compose["services"]

mounts, listeners = {}, set()
for name, service in services.items():
    for volume in service["volumes"]:
        source, target = volume.split(":")[:2]
        assert source in compose["volumes"] or (folder / source).exists(), volume
        mounts[target] = folder / source
    if build := service.get("build"):
        assert (folder / build["context"] / build["dockerfile"]).is_file()
        listeners.add(service["command"][-1].replace("0.0.0.0", name))
        print(json.dumps(service["command"]))

assert set(load(folder / "targets.yml")[0]["targets"]) == listeners
provisioning = project / "dashboards/provisioning"
(provider,) = load(provisioning / "dashboards/gratdiff.yml")["providers"]
assert list(mounts[provider["options"]["path"]].glob("*.json"))
(on_host,) = load(provisioning / "datasources/gratdiff.yml")["datasources"]
(in_compose,) = load(folder / "datasource.yml")["datasources"]
assert in_compose == on_host | {"url": "http://prometheus:9090"}
assert "prometheus" in services
