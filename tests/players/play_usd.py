"""Reads a stage with OpenUSD, and prints how far it is from a result's own files.

Usage: python play_usd.py FILE.usda [--meshes FOLDER_OF_OBJ] [--joints TSV] [--calibration TXT [--paths TSV]]

Each line is "KIND COUNT ERROR": so many values were compared, and that was the largest error, in metres or pixels.
"""
import argparse
import math

from pxr import Gf, Usd, UsdGeom, UsdShade, UsdSkel

parser = argparse.ArgumentParser()
for option in "stage", "--meshes", "--joints", "--calibration", "--paths":
    parser.add_argument(option)
given = parser.parse_args()

stage = Usd.Stage.Open(given.stage)
frames = range(int(stage.GetStartTimeCode()), int(stage.GetEndTimeCode()) + 1)
stage_from_take = stage.GetDefaultPrim().GetAttribute("perfcap:stageFromTake").Get()


def prims(schema):
    return [schema(prim) for prim in stage.Traverse() if prim.IsA(schema)]


def own(schema, name):
    return schema.GetPrim().GetAttribute("perfcap:" + name).Get()


def table(path):
    header, *rows = (line.split() for line in open(path, encoding="utf-8"))
    return [dict(zip(header, row, strict=True)) for row in rows]


def vector(row, prefix=""):
    return Gf.Vec3d(*(float(row[prefix + axis]) for axis in "xyz"))


def report(kind, errors):
    errors = list(errors)
    assert all(map(math.isfinite, errors))
    print(kind, len(errors), f"{max(errors):.9f}")


def obj(frame, *keys):
    lines = [line.split() for line in open(f"{given.meshes}/{frame:06d}.obj")]
    return [[words[1:] for words in lines if words[:1] == [key]] for key in keys]


def point_errors(mesh):
    for frame in frames:
        points = mesh.GetPointsAttr().Get(frame)
        assert mesh.GetExtentAttr().Get(frame) == UsdGeom.PointBased.ComputeExtent(points)
        to_world = mesh.ComputeLocalToWorldTransform(frame)
        for point, wanted in zip(points, obj(frame, "v")[0], strict=True):
            wanted = Gf.Vec3d(*map(float, wanted[:3])) * stage_from_take
            yield (to_world.Transform(Gf.Vec3d(point)) - wanted).GetLength()


def check_mesh(mesh):
    uvs, faces = obj(frames[0], "vt", "f")
    corners = [[int(number) - 1 for number in corner.split("/")] for face in faces for corner in face]
    assert list(mesh.GetFaceVertexCountsAttr().Get()) == [len(face) for face in faces]
    assert list(mesh.GetFaceVertexIndicesAttr().Get()) == [corner[0] for corner in corners]
    assert mesh.GetSubdivisionSchemeAttr().Get() == "none"
    if uvs:
        st = UsdGeom.PrimvarsAPI(mesh).GetPrimvar("st")
        assert st.GetInterpolation() == "faceVarying"
        pairs = zip(st.ComputeFlattened(), corners, strict=True)
        report("uvs", (math.dist(uv, map(float, uvs[corner[1]])) for uv, corner in pairs))
    # Whatever the skeletons would do to the mesh is now in its points.
    stage.SetEditTarget(stage.GetSessionLayer())
    for root in prims(UsdSkel.Root):
        UsdSkel.BakeSkinning(root)
    report("points", point_errors(mesh))
    stage.GetSessionLayer().Clear()


def joint_errors():
    cache, places = UsdSkel.Cache(), {}
    for skeleton in prims(UsdSkel.Skeleton):
        query = cache.GetSkelQuery(skeleton)
        at_rest = query.ComputeJointSkelTransforms(0, True)
        assert all(Gf.IsClose(a, b, 1e-5) for a, b in zip(at_rest, skeleton.GetBindTransformsAttr().Get(), strict=True))
        for frame in frames:
            transforms = query.ComputeJointWorldTransforms(UsdGeom.XformCache(frame))
            for name, transform in zip(own(skeleton, "jointNames"), transforms, strict=True):
                places[frame, name] = transform.ExtractTranslation()
    for row in table(given.joints):
        if int(row["frame"]) in frames:
            yield (places.pop((int(row["frame"]), row["joint"])) - vector(row) * stage_from_take).GetLength()
    assert not places


def distorted(x, y, is_fisheye, k):
    """The lenses of perfcap-conventions(7)."""
    r2 = x * x + y * y
    if is_fisheye:
        angle = math.atan(math.sqrt(r2))
        radial = angle * (1 + sum(k[i] * angle ** (2 * i + 2) for i in range(4))) / math.sqrt(r2)
        return x * radial, y * radial
    k1, k2, p1, p2, k3, k4, k5, k6 = k
    radial = (1 + k1 * r2 + k2 * r2**2 + k3 * r2**3) / (1 + k4 * r2 + k5 * r2**2 + k6 * r2**3)
    return (x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y)


def pixel_in_usd(camera, frame, point):
    frustum = camera.GetCamera(frame).frustum
    x, y, z = frustum.ComputeViewMatrix().Transform(point)
    x, y = distorted(x / -z, y / z, own(camera, "lens") == "fisheye", own(camera, "distortion"))
    across, up, _ = frustum.ComputeProjectionMatrix().Transform(Gf.Vec3d(x, -y, -1))
    width, height = own(camera, "resolution")
    return (1 + across) * width / 2 - 0.5 + own(camera, "skew") * y, (1 - up) * height / 2 - 0.5


def pixel_in_calibration(lens, x, y):
    is_fisheye = lens.get("model") == "fisheye"
    names = "k1 k2 k3 k4" if is_fisheye else "k1 k2 p1 p2 k3 k4 k5 k6"
    x, y = distorted(x, y, is_fisheye, [float(lens.get(name, 0)) for name in names.split()])
    fx, fy, cx, cy, skew = (float(lens[name]) for name in ("fx", "fy", "cx", "cy", "skew"))
    return fx * x + skew * y + cx, fy * y + cy


def pixel_errors():
    cameras = {own(camera, "name"): camera for camera in prims(UsdGeom.Camera)}
    paths = {(int(row["frame"]), row["camera"]): row for row in table(given.paths)} if given.paths else {}
    for lens in table(given.calibration):
        camera = cameras.pop(lens["name"])
        for frame in frames:
            pose = paths.get((frame, lens["name"]), lens)
            turn = vector(pose, "r")
            back = Gf.Rotation(turn if turn.GetLength() else Gf.Vec3d(1, 0, 0), -math.degrees(turn.GetLength()))
            for x, y, depth in (0.2, 0.1, 2), (-0.15, 0.25, 4), (-0.1, -0.2, 7):
                point = back.TransformDir(Gf.Vec3d(x, y, 1) * depth - vector(pose, "t")) * stage_from_take
                yield math.dist(pixel_in_usd(camera, frame, point), pixel_in_calibration(lens, x, y))
    assert not cameras


print("stage", UsdGeom.GetStageUpAxis(stage), UsdGeom.GetStageMetersPerUnit(stage), stage.GetTimeCodesPerSecond(),
      frames[0], frames[-1])
for mesh in prims(UsdGeom.Mesh):
    check_mesh(mesh)
    material = UsdShade.MaterialBindingAPI(mesh).ComputeBoundMaterial()[0]
    for port in material.ComputeSurfaceSource()[0].GetInputs() if material else []:
        for source in port.GetConnectedSources()[0]:
            print("picture", port.GetBaseName(), source.source.GetInput("file").Get(frames[-1]).resolvedPath)
if given.joints:
    report("joints", joint_errors())
if given.calibration:
    report("pixels", pixel_errors())
