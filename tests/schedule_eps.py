"""Prints a schedule file's eps by dense linear algebra, after checking its sums."""

import json
import sys
from pathlib import Path

import numpy as np

schedule = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
size = len(schedule["nodes"])
product = np.eye(size)
for weights in schedule["layers"]:
    layer = np.zeros((size, size))
    for receiver, sender, weight in weights:
        layer[receiver, sender] = weight
    assert layer.min() >= 0
    assert np.abs(np.r_[layer.sum(axis=0), layer.sum(axis=1)] - 1).max() < 1e-12
    product = layer @ product
print(np.linalg.norm(product - 1 / size, 2))
