"""Scale an OpenSim model to this folder's actor, and run inverse kinematics on the markers.

The model has the bodies of the Rajagopal model, and is only read. The results are scaled.osim,
ik.mot and ik_marker_errors.sto. See perfcap-exports(5).
"""
from __future__ import annotations

import argparse
import itertools
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator

FOLDER = Path(__file__).resolve().parent
INPUTS = "markers.trc", "static.trc", "markerset.xml", "scale.xml", "ik.xml"
RESULTS = "scaled.osim", "ik.mot", "ik_marker_errors.sto"
NEEDED_BODIES = "pelvis", "femur_r", "femur_l", "tibia_r", "tibia_l", "calcn_r", "calcn_l"

# The Rajagopal model confines these to a walk along +x, with hands that stay below the shoulders
# and never turn their palms down.
FREED = "pelvis_", "arm_flex_", "arm_add_", "arm_rot_", "pro_sup_"

# Beyond this root mean square, in metres, the model has not followed the markers.
LARGEST_ERROR = 0.04


def warn(message: str) -> None:
    print(f"run.py: warning: {message}", file=sys.stderr)


# OpenSim's module declares no types, so here and below its objects are Any.
def keep(items: Any, is_kept: Callable[[Any], object]) -> list[str]:
    """Removes the others from one of OpenSim's sets, and returns their names."""
    gone = [i for i in range(items.getSize()) if not is_kept(items.get(i))]
    names = [items.get(i).getName() for i in gone]
    for i in reversed(gone):
        items.remove(i)
    return names


def load(opensim: Any, path: Path) -> Any:
    """The model, with our markers in place of its own."""
    model = opensim.Model(str(path))
    bodies = model.getBodySet()
    lacking = [name for name in NEEDED_BODIES if not bodies.contains(name)]
    if lacking:
        raise RuntimeError(f"{path} lacks the Rajagopal model's bodies {', '.join(lacking)}")
    markers = opensim.MarkerSet("markerset.xml")
    unused = keep(markers, lambda m: bodies.contains(m.getParentFrameName().split("/")[-1]))
    if unused:
        warn(f"the model has no body for the markers {', '.join(unused)}")
    model.updMarkerSet().clearAndDestroy()
    model.updateMarkerSet(markers)
    for coordinate in model.getCoordinateSet():
        if coordinate.getName().startswith(FREED):
            coordinate.set_clamped(False)
    model.initSystem()
    return model


def scale(opensim: Any, model: Any, mass: float) -> None:
    tool = opensim.ScaleTool("scale.xml")
    placer = tool.getMarkerPlacer()
    keep(placer.getIKTaskSet(), lambda task: model.getCoordinateSet().contains(task.getName())
         or model.getMarkerSet().contains(task.getName()))
    if not (tool.getModelScaler().processModel(model, "", mass) and placer.processModel(model, "")):
        raise RuntimeError("scaling failed")


def stretches() -> Iterator[tuple[float, float, dict[str, list[float]]]]:
    """The first and the last row of each stretch in which the actor is there."""
    with open("markers.trc", encoding="utf-8") as file:
        names = list(itertools.islice(file, 6))[3].split()[2:]
        rows = (line.split() for line in file)
        for is_there, stretch in itertools.groupby(rows, lambda row: row[2] != "NaN"):
            first = last = next(stretch)
            for last in stretch:
                pass
            if is_there:
                places = {name: [float(x) for x in first[2 + 3 * i:5 + 3 * i]]
                          for i, name in enumerate(names)}
                yield float(first[1]), float(last[1]), places


def start_at(model: Any, places: dict[str, list[float]]) -> None:
    """From a pose that faces the other way, the solver would turn the model over to get there."""
    right, left = places["RHJC"], places["LHJC"]
    start = {"pelvis_t" + axis: (a + b) / 2 for axis, a, b in zip("xyz", right, left)}
    start["pelvis_rotation"] = math.atan2(right[0] - left[0], right[2] - left[2])
    for name, value in start.items():
        if model.getCoordinateSet().contains(name):
            model.getCoordinateSet().get(name).setDefaultValue(value)


def solve(opensim: Any) -> list[Any]:
    """Returns the tables of the coordinates and of the markers' errors."""
    tables: list[Any] = []
    for first, last, places in stretches():
        model = opensim.Model("scaled.osim")
        start_at(model, places)
        tool = opensim.InverseKinematicsTool("ik.xml", False)
        tool.setModel(model)
        tool.setStartTime(first)
        tool.setEndTime(last)
        tool.run()
        parts = [opensim.TimeSeriesTable(name) for name in ("ik.mot", "actor_ik_marker_errors.sto")]
        for table, part in zip(tables, parts):
            for row, time in enumerate(part.getIndependentColumn()):
                table.appendRow(time, part.getRowAtIndex(row))
        tables = tables or parts
    if not tables:
        raise RuntimeError("markers.trc: the actor is in no frame")
    for table, name in zip(tables, RESULTS[1:]):
        opensim.STOFileAdapter.write(table, name)
    return tables


def report(model: Any, motion: Any, errors: Any) -> None:
    def column(table: Any, name: str) -> list[float]:
        values = table.getDependentColumn(name)
        return [values[i] for i in range(table.getNumRows())]

    rms = column(errors, "marker_error_RMS")
    print(f"{len(rms)} frames; the markers' RMS error is {1000 * sum(rms) / len(rms):.0f} mm "
          f"on average, and {1000 * max(rms):.0f} mm at most")
    poor = [time for time, e in zip(errors.getIndependentColumn(), rms) if not e < LARGEST_ERROR]
    if poor:
        warn(f"the model does not follow the markers in {len(poor)} frames, from {poor[0]:.2f} s")
    for coordinate in model.getCoordinateSet():
        if coordinate.get_clamped() and not coordinate.get_locked():
            limits = [math.degrees(coordinate.get_range(end)) for end in (0, 1)]
            count = sum(not limits[0] + 1 < angle < limits[1] - 1
                        for angle in column(motion, coordinate.getName()))
            if count:
                print(f"{coordinate.getName()} is within a degree of the model's limit in {count} frames")


def run(opensim: Any, model_path: Path, mass: float, output: Path) -> None:
    """OpenSim reads and writes in the current folder, so it gets one of its own."""
    output.mkdir(parents=True, exist_ok=True)
    if any(model_path == output / name for name in RESULTS):
        raise RuntimeError(f"{model_path} would be overwritten: give another --output")
    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("error")
    with tempfile.TemporaryDirectory(dir=output) as work:
        for name in INPUTS:
            shutil.copy(FOLDER / name, work)
        os.chdir(work)
        try:
            model = load(opensim, model_path)
            scale(opensim, model, mass)
            report(model, *solve(opensim))
            for name in RESULTS:
                os.replace(name, output / name)
        finally:
            os.chdir(output)
    print(f"wrote {', '.join(RESULTS)} in {output}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="an .osim file")
    parser.add_argument("--mass", type=float, metavar="KG", help="the actor's; else the model's")
    parser.add_argument("--output", type=Path, default=FOLDER / "results", metavar="FOLDER",
                        help="for the results; else results/ beside this script")
    arguments = parser.parse_args()
    if not arguments.model.is_file():
        parser.error(f"{arguments.model}: no such file")
    if arguments.mass is not None and not 0 < arguments.mass < math.inf:
        parser.error("--mass must be above 0")
    try:
        import opensim
    except ImportError as error:
        sys.exit(f"run.py: this Python lacks OpenSim ({error}): "
                 "conda install -c conda-forge opensim")
    try:
        run(opensim, arguments.model.resolve(), arguments.mass or -1, arguments.output.resolve())
    except (RuntimeError, OSError) as error:
        sys.exit(f"run.py: {error}")


if __name__ == "__main__":
    main()
