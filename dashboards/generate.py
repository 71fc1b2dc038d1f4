#!/usr/bin/env python3
"""Writes grafana/*.json from panels/*.toml. With --check it fails where they differ.

A panel has a title and queries by legend, and may have: about, kind (a Grafana panel
type), unit, and bad-below or bad-above. A row's panels share its width.
"""

import json
import sys
import tomllib
from pathlib import Path
from string import ascii_uppercase
from typing import Any

Json = dict[str, Any]

HERE = Path(__file__).parent
SOURCE = {"type": "prometheus", "uid": "${datasource}"}
GRID_WIDTH = 24
HEIGHTS = {"stat": 4, "geomap": 13}
TABULAR = ("table", "geomap")
MARKERS = {
    "type": "markers",
    "name": "Stations",
    "tooltip": True,
    "location": {"mode": "coords", "latitude": "latitude", "longitude": "longitude"},
    "config": {
        "showLegend": False,
        "style": {
            "color": {"field": "contributing"},
            "opacity": 1,
            "size": {"fixed": 5},
        },
    },
}
OPTIONS: dict[str, Json] = {
    "stat": {"graphMode": "none", "reduceOptions": {"calcs": ["lastNotNull"]}},
    "timeseries": {"tooltip": {"mode": "single"}},
    "state-timeline": {"showValue": "never", "legend": {"showLegend": False}},
    "table": {},
    "geomap": {"view": {"id": "fit", "allLayers": True}, "layers": [MARKERS]},
}


def colours(spec: Json, kind: str) -> Json:
    if kind == "timeseries":
        return {"color": {"mode": "palette-classic"}}
    steps: list[tuple[str, float | None]] = [("text", None)]
    if "bad-below" in spec or kind == "state-timeline":
        steps = [("red", None), ("green", spec.get("bad-below", 1))]
    elif "bad-above" in spec:
        steps = [("green", None), ("red", spec["bad-above"])]
    listed = [{"color": colour, "value": value} for colour, value in steps]
    return {
        "color": {"mode": "thresholds"},
        "thresholds": {"mode": "absolute", "steps": listed},
    }


def one_table(legends: list[str]) -> list[Json]:
    """Joins the queries on their labels, and names each one's column by its legend."""
    names = {
        f"Value #{letter}": legend for letter, legend in zip(ascii_uppercase, legends)
    }
    names |= {"Value": legends[0], "name": "receiver", "peer": "sender"}
    tidy = {"excludeByName": {"Time": True}, "renameByName": names}
    return [{"id": "merge", "options": {}}, {"id": "organize", "options": tidy}]


def panel(spec: Json) -> Json:
    kind = spec.get("kind", "timeseries")
    instant = kind in TABULAR or kind == "stat"
    targets = [
        {
            "refId": letter,
            "expr": query,
            "legendFormat": legend,
            "instant": instant,
            "range": not instant,
            "format": "table" if kind in TABULAR else "time_series",
        }
        for letter, (legend, query) in zip(ascii_uppercase, spec["queries"].items())
    ]
    defaults = {"unit": spec.get("unit", "none"), **colours(spec, kind)}
    return {
        "title": spec["title"],
        "type": kind,
        "description": spec.get("about", ""),
        "datasource": SOURCE,
        "targets": targets,
        "fieldConfig": {"defaults": defaults, "overrides": []},
        "options": OPTIONS[kind],
        "transformations": one_table(list(spec["queries"])) if kind in TABULAR else [],
    }


def laid_out(rows: list[Json]) -> list[Json]:
    panels: list[Json] = []
    top = 0
    for row in rows:
        members = [panel(spec) for spec in row["panel"]]
        width = GRID_WIDTH // len(members)
        height = max(HEIGHTS.get(member["type"], 8) for member in members)
        heading = {
            "title": row["title"],
            "type": "row",
            "collapsed": False,
            "panels": [],
        }
        panels.append(
            heading | {"gridPos": {"x": 0, "y": top, "w": GRID_WIDTH, "h": 1}}
        )
        for place, member in enumerate(members):
            position = {"x": place * width, "y": top + 1, "w": width, "h": height}
            panels.append(member | {"gridPos": position})
        top += 1 + height
    return [member | {"id": number} for number, member in enumerate(panels, start=1)]


def variables(per_station: bool) -> list[Json]:
    source = {
        "name": "datasource",
        "label": "Prometheus",
        "type": "datasource",
        "query": "prometheus",
        "current": {"text": "gratdiff", "value": "gratdiff"},
    }
    station = {
        "name": "station",
        "label": "Station",
        "type": "query",
        "datasource": SOURCE,
        "query": "label_values(gratdiff_station_contributing, station)",
        "refresh": 2,
        "sort": 1,
        "multi": True,
        "includeAll": True,
        "allValue": ".*",
        "current": {"text": "All", "value": "$__all"},
    }
    return [source, station] if per_station else [source]


def dashboard(path: Path) -> str:
    """The JSON, with a line for each setting and each panel."""
    spec = tomllib.loads(path.read_text())
    settings = {
        "uid": f"gratdiff-{path.stem}",
        "title": f"gratdiff: {spec['title']}",
        "description": f"Generated from dashboards/panels/{path.name}",
        "tags": ["gratdiff"],
        "schemaVersion": 39,
        "timezone": "utc",
        "time": {"from": "now-1h", "to": "now"},
        "refresh": "10s",
        "graphTooltip": 1,
        "links": [{"type": "dashboards", "tags": ["gratdiff"], "keepTime": True}],
        "templating": {"list": variables(spec.get("per-station", False))},
    }
    head = "".join(
        f'  "{key}": {json.dumps(value)},\n' for key, value in settings.items()
    )
    panels = ",\n".join(f"    {json.dumps(member)}" for member in laid_out(spec["row"]))
    return f'{{\n{head}  "panels": [\n{panels}\n  ]\n}}\n'


def main() -> None:
    for path in sorted(HERE.glob("panels/*.toml")):
        text, target = dashboard(path), HERE / "grafana" / f"{path.stem}.json"
        if "--check" not in sys.argv:
            target.write_text(text)
        elif target.read_text() != text:
            sys.exit(f"{target} is out of date: run dashboards/generate.py")


if __name__ == "__main__":
    main()
