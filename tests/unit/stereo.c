/* Stereo on a wall whose depth is known. */
#include "methods/stereo/stereo.h"
#include "check.h"
#include "wall.h"

enum { SIZE = 200 };

/* Of cameras 7 degrees apart in a row, each takes the one after next. */
static void check_pairs(void)
{
    struct pc_error err = {0};
    struct pc_stereo_pair pairs[4];
    struct pc_cameras cameras = wall_cameras(4, (pc_vec3){1, 0, 0}, 0.125F, SIZE);
    CHECK(pc_choose_pairs(&cameras, pairs, &err) == 2);
    for (int i = 0; i < 2; i++) {
        CHECK(pairs[i].cameras[0] == i && pairs[i].cameras[1] == i + 2);
        CHECK_NEAR(pairs[i].angle, (atan(0.1875) + atan(0.0625)) * 180 / PC_PI, 0.01);
        CHECK(pairs[i].near < 1 && pairs[i].far > 1);
    }
    pc_cameras_free(&cameras);
    cameras = wall_cameras(2, (pc_vec3){0, 0, 1}, 0.3F, SIZE);
    CHECK(pc_choose_pairs(&cameras, pairs, &err) == 0);
    pc_cameras_free(&cameras);
}

/* Returns the share of the first camera's pixels that have a depth. */
static float check_depths(pc_vec3 along, bool is_alike)
{
    const pc_vec3 shift = {0, 0, 0.037F};
    const float baseline = 0.3F, disparity_per_metre = baseline * SIZE / 0.7F;
    struct pc_error err = {0};
    struct pc_cameras cameras = wall_cameras(2, along, baseline, SIZE);
    struct pc_image_set pictures = {0}, others = {0};
    struct pc_mesh surface = {0};
    struct pc_stereo stereo;
    wall_film(&cameras, shift, 1, &pictures);
    wall_film(&cameras, is_alike ? shift : (pc_vec3){5, 3, 0}, 0.7F, &others);
    memcpy(pictures.images[1].pixels, others.images[1].pixels, (size_t)3 * SIZE * SIZE);
    CHECK(pc_stereo_init(&stereo, &cameras, (struct pc_stereo_params){0}, &err));
    pc_stereo_scan(&stereo, &pictures, NULL, &surface);

    float *depths = PC_NEW(float, SIZE *SIZE), sum = 0, known = 0;
    pc_depth_picture(stereo.maps, cameras.items, depths);
    for (int i = 0; i < SIZE * SIZE; i++)
        if (depths[i] > 0) {
            sum += fabsf(depths[i] - wall_depth(cameras.items, shift, i % SIZE, i / SIZE));
            known++;
        }
    if (is_alike) {
        CHECK_NEAR(sum / known * disparity_per_metre, 0, 0.2);
        CHECK(pc_mesh_area(&surface) > 0.3F);
        for (int v = 0; v < surface.vertex_count; v++)
            CHECK_NEAR((surface.positions[v].z - shift.z) * disparity_per_metre, 0, 1.5);
    }
    free(depths);
    pc_stereo_free(&stereo);
    pc_mesh_free(&surface);
    pc_image_set_free(&pictures);
    pc_image_set_free(&others);
    pc_cameras_free(&cameras);
    return known / (SIZE * SIZE);
}

int main(void)
{
    check_pairs();
    CHECK_NEAR(check_depths((pc_vec3){1, 0, 0}, true), 0.9, 0.1);
    CHECK_NEAR(check_depths((pc_vec3){0, 1, 0}, true), 0.9, 0.1);
    CHECK_NEAR(check_depths((pc_vec3){0.6F, 0.8F, 0}, true), 0.9, 0.1);
    /* Two unrelated pictures fail the check of left against right. */
    CHECK_NEAR(check_depths((pc_vec3){1, 0, 0}, false), 0, 0.03);
}
