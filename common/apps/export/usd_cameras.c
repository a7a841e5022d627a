/* The take's cameras. USD's lens is a pinhole, so skew and distortion go in attributes of our own.
 */
#include "apps/export/usd.h"
#include "math/doubles.h"

/* A calibration does not give the sensor's size, so its longer side is taken as 36 mm. USD measures
 * a lens in tenths of the stage's unit. */
static const double SENSOR_SIDE = 0.36;

/* The apertures are the picture's sides, in the plane at the focal length. An offset leads from the
 * optical axis to the picture's middle, with y up. */
static void write_pinhole(struct pc_usda *usda, const struct pc_camera *camera)
{
    double across = SENSOR_SIDE / pc_max(camera->width, camera->height); /* a pixel's width */
    double focal = camera->fx * across, down = focal / camera->fy;
    pc_usda_line(usda, "float focalLength = %.8g", focal);
    pc_usda_line(usda, "float horizontalAperture = %.8g", camera->width * across);
    pc_usda_line(usda, "float verticalAperture = %.8g", camera->height * down);
    pc_usda_line(usda, "float horizontalApertureOffset = %.8g",
                 ((camera->width - 1) / 2.0 - camera->cx) * across);
    pc_usda_line(usda, "float verticalApertureOffset = %.8g",
                 (camera->cy - (camera->height - 1) / 2.0) * down);
    pc_usda_line(usda, "float2 clippingRange = (0.05,1000)");
}

/* The coefficients are in OpenCV's order. */
static void write_distortion(struct pc_usda *usda, const struct pc_camera *c)
{
    const float ordinary[] = {c->k1, c->k2, c->p1, c->p2, c->k3, c->k4, c->k5, c->k6};
    const float fisheye[] = {c->k1, c->k2, c->k3, c->k4};
    pc_usda_line(usda, "custom uniform int2 perfcap:resolution = (%d,%d)", c->width, c->height);
    pc_usda_line(usda, "custom uniform float perfcap:skew = %.8g", c->skew);
    pc_usda_line(usda, "custom uniform token perfcap:lens = \"%s\"",
                 c->is_fisheye ? "fisheye" : "opencv");
    pc_usda_start(usda, "custom uniform float[] perfcap:distortion = ");
    pc_usda_floats(usda, c->is_fisheye ? fisheye : ordinary,
                   c->is_fisheye ? PC_COUNT(fisheye) : PC_COUNT(ordinary), 1, 9);
}

/* Its rotation or its place: one value, or for a camera that moves a sample at each frame. */
static void write_pose(struct pc_usd_stage *stage, struct pc_camera camera, bool is_rotation)
{
    struct pc_usda *usda = &stage->usda;
    const char *attribute = is_rotation ? "quatf xformOp:orient" : "double3 xformOp:translate";
    pc_mat3 upright = pc_upright(stage->performance->playback.up);
    bool moves = camera.path.count > 1;
    float turn[4] = {0};
    if (moves)
        pc_usda_open_samples(usda, attribute);
    for (int frame = stage->frames.first;
         frame <= (moves ? stage->frames.last : stage->frames.first); frame++) {
        pc_camera_move(&camera, frame);
        struct pc_bone pose = pc_upright_camera(&camera, upright);
        pc_continue_quaternion(pose.world_from_rest, turn);
        if (moves)
            pc_usda_start(usda, "%d: ", frame);
        else
            pc_usda_start(usda, "%s = ", attribute);
        if (is_rotation)
            pc_usda_tuple(usda, turn, 4, PC_USD_TURN_DECIMALS);
        else
            pc_usda_tuple(usda, &pose.position, 3, PC_USD_PLACE_DECIMALS);
    }
    if (moves)
        pc_usda_line(usda, "}");
}

void pc_usd_write_cameras(struct pc_usd_stage *stage)
{
    const struct pc_cameras *cameras = &stage->performance->cameras;
    struct pc_usda *usda = &stage->usda;
    pc_usda_name *identifiers = PC_NEW(pc_usda_name, cameras->count);
    for (int c = 0; c < cameras->count; c++)
        stpcpy(identifiers[c], cameras->items[c].name);
    pc_usda_make_identifiers(identifiers, cameras->count);
    pc_usda_line(usda, "def Scope \"cameras\" {");
    for (int c = 0; c < cameras->count; c++) {
        pc_usda_line(usda, "def Camera \"%s\" {", identifiers[c]);
        pc_usd_write_name(usda, cameras->items[c].name);
        write_pinhole(usda, &cameras->items[c]);
        write_distortion(usda, &cameras->items[c]);
        write_pose(stage, cameras->items[c], false);
        write_pose(stage, cameras->items[c], true);
        pc_usda_line(usda,
                     "uniform token[] xformOpOrder = [\"xformOp:translate\",\"xformOp:orient\"]");
        pc_usda_line(usda, "}");
    }
    pc_usda_line(usda, "}");
    free(identifiers);
}
