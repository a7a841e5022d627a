"""read_markers.py ezc3d|opensim FILE: prints the rate, the unit, and then "FRAME NAME x y z" in metres."""
import sys

reader, path = sys.argv[1:]
if reader == "ezc3d":
    import ezc3d
    c3d = ezc3d.c3d(path)
    point = c3d["parameters"]["POINT"]
    rate, unit = point["RATE"]["value"][0], point["UNITS"]["value"][0]
    names = point["LABELS"]["value"] + point.get("LABELS2", {"value": []})["value"]
    frames = c3d["data"]["points"][:3].T
else:
    import opensim
    opensim.Logger.removeFileSink()
    if path.endswith(".c3d"):
        adapter = opensim.C3DFileAdapter()
        tables = adapter.read(path)
        table = adapter.getMarkersTable(tables)
    else:
        table = opensim.TimeSeriesTableVec3(path)
    rate, unit = (table.getTableMetaDataAsString(key) for key in ("DataRate", "Units"))
    names = table.getColumnLabels()
    columns = table.flatten()  # which must outlive its matrix
    frames = columns.getMatrix().to_numpy().reshape(-1, len(names), 3)

print(f"{float(rate):g} {unit}")
for frame, places in enumerate(frames * {"m": 1, "mm": 0.001}[unit]):
    for name, place in zip(names, places, strict=True):
        print(frame, name, *(f"{x:.6f}" for x in place))
