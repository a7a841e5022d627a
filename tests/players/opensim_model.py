"""opensim_model.py FILE [legs]: writes a plain model with the Rajagopal model's names and axes.

Its proportions are its own. Like that model, it has clamped coordinates, markers, and locked
wrists. With "legs" it has no arms, and its subtalar joints are locked.
"""
import math
import sys

import opensim as osim

osim.Logger.removeFileSink()
model = osim.Model()
model.setName("plain")
bodies = {"ground": model.getGround()}
X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
has_arms = "legs" not in sys.argv[2:]
inversion = 45 if has_arms else 0


def add(body, parent, place, turns, slides=(), twist=None):
    """Turns and slides are (coordinate, axis, low, high), in degrees or metres. A knee also twists
    about an axis as it bends."""
    bodies[body] = osim.Body(body, 4, osim.Vec3(0), osim.Inertia(0.1))
    model.addBody(bodies[body])
    transform = osim.SpatialTransform()

    def drive(index, coordinate, axis, function):
        transform.updTransformAxis(index).setAxis(osim.Vec3(*axis))
        transform.updTransformAxis(index).setCoordinateNames(osim.ArrayStr(coordinate, 1))
        transform.updTransformAxis(index).set_function(function)

    if len(turns) == 1:  # unused axes must still differ from the first
        transform.updTransformAxis(1).setAxis(osim.Vec3(1, 1, 1))
        transform.updTransformAxis(2).setAxis(osim.Vec3(1, -1, 0))
    elif len(turns) == 2:
        transform.updTransformAxis(2).setAxis(osim.Vec3(*Y))
    for index, move in *enumerate(turns), *enumerate(slides, 3):
        drive(index, move[0], move[1], osim.LinearFunction(1, 0))
    if twist:
        curve = osim.SimmSpline()
        for bent, twisted in (0, 0), (30, 8.6), (60, 13.2), (90, 14.9), (120, 15), (160, 15):
            curve.addPoint(math.radians(bent), math.radians(twisted))
        drive(1, turns[0][0], twist, curve)
    joint = osim.CustomJoint("to_" + body, bodies[parent], osim.Vec3(*place), osim.Vec3(0),
                             bodies[body], osim.Vec3(0), osim.Vec3(0), transform)
    joint.finalizeFromProperties()
    for i, (_, _, low, high) in enumerate([*turns, *slides]):
        coordinate, unit = joint.upd_coordinates(i), math.radians(1) if i < len(turns) else 1
        coordinate.set_locked(low == high)
        coordinate.setRangeMin(low * unit)
        coordinate.setRangeMax(high * unit)
        coordinate.set_clamped(True)
    model.addJoint(joint)


def ball(names, inwards=X, twist=Y, reach=90):
    return [(name, axis, -reach, reach) for name, axis in zip(names.split(), (Z, inwards, twist))]


add("pelvis", "ground", (0, 0, 0), ball("pelvis_tilt pelvis_list pelvis_rotation"),
    [("pelvis_tx", X, -5, 5), ("pelvis_ty", Y, -1, 2), ("pelvis_tz", Z, -3, 3)])
add("torso", "pelvis", (-0.11, 0.09, 0), ball("lumbar_extension lumbar_bending lumbar_rotation"))
for s, out in ("_r", 1), ("_l", -1):
    def axis(x, y, z):
        return out * x, out * y, z

    add("femur" + s, "pelvis", (-0.06, -0.09, 0.085 * out),
        ball(f"hip_flexion{s} hip_adduction{s} hip_rotation{s}", axis(*X), axis(*Y), 140))
    add("tibia" + s, "femur" + s, (0, -0.46, 0), [("knee_angle" + s, axis(0, -0.07, -1), -10, 160)],
        twist=axis(-0.12, 0.99, 0.07))
    add("talus" + s, "tibia" + s, (0, -0.36, 0), [("ankle_angle" + s, axis(-0.1, -0.17, 0.98), -70, 70)])
    add("calcn" + s, "talus" + s, (-0.05, -0.04, 0),
        [("subtalar_angle" + s, axis(0.79, 0.6, -0.12), -inversion, inversion)])
    add("toes" + s, "calcn" + s, (0.18, 0, 0), [("mtp_angle" + s, Z, 0, 0)])
    if has_arms:
        add("humerus" + s, "torso", (0, 0.37, 0.17 * out),
            ball(f"arm_flex{s} arm_add{s} arm_rot{s}", axis(*X), axis(*Y)))
        add("ulna" + s, "humerus" + s, (0.01, -0.33, -0.01 * out),
            [("elbow_flex" + s, axis(0.23, 0.02, 0.97), -10, 160)])
        add("radius" + s, "ulna" + s, (0, -0.01, 0.025 * out), [("pro_sup" + s, axis(0.06, 1, 0), 0, 90)])
        add("hand" + s, "radius" + s, (-0.01, -0.22, 0.01 * out),
            [("wrist_flex" + s, Z, 0, 0), ("wrist_dev" + s, axis(*X), 0, 0)])
for name in "RASI", "R.Offset":
    model.addMarker(osim.Marker(name, bodies["torso"], osim.Vec3(0.3)))
model.finalizeConnections()
model.printToXML(sys.argv[1])
