"""compare_angles.py OURS THEIRS DEGREES PATTERN: fails unless, in each of their rows, the coordinates
that match are that near to ours, or translations within 2 cm.

Two sets of Euler angles give each turn of a shoulder, and near a T pose many nearly do. So "arm_r"
and "arm_l" stand for the angle between the two rotations.
"""
import re
import sys

import numpy as np


def read(path):
    with open(path, encoding="utf-8") as file:
        return np.genfromtxt(file.read().split("endheader")[1].strip().splitlines(), names=True)


def shoulders(table, side):
    product = np.eye(3)
    for name, axis in ("flex", 2), ("add", 0), ("rot", 1):
        angles = np.radians(table[f"arm_{name}_{side}"])[:, None, None]
        cross = np.cross(np.eye(3), np.eye(3)[axis])
        product = product @ (np.eye(3) + np.sin(angles) * cross + (1 - np.cos(angles)) * cross @ cross)
    return product


ours, theirs, limit, pattern = read(sys.argv[1]), read(sys.argv[2]), float(sys.argv[3]), sys.argv[4]
rows = np.searchsorted(ours["time"], theirs["time"] - 1e-5)
ours = ours[rows]
assert np.allclose(ours["time"], theirs["time"], atol=1e-5)
errors = {name: abs(ours[name] - theirs[name]) * (limit / 0.02 if re.search("_t[xyz]", name) else 1)
          for name in ours.dtype.names if re.match(pattern, name)}
for side in "rl":
    if re.match(pattern, "arm_" + side):
        trace = (shoulders(ours, side) * shoulders(theirs, side)).sum((1, 2))
        errors["arm_" + side] = np.degrees(np.arccos(np.clip((trace - 1) / 2, -1, 1)))
for name, error in errors.items():
    print(f"{name}: mean {error.mean():.2f}, most {error.max():.2f}")
sys.exit(not errors or not all(error.max() < limit for error in errors.values()))
