/* Patches on a wall whose motion is known. */
#include "check.h"
#include "methods/patch/search.h"
#include "methods/patch/tracker.h"
#include "tracking/source.h"
#include "wall.h"

enum { SIDE = 15, SIZE = 280 };
static const float PIXEL = 0.7F / SIZE;

static void check_formulas(void)
{
    struct pc_patch_params plain = pc_patch_defaults(PC_METHOD_PAPER, PC_PRESET_PLAIN);
    CHECK_NEAR(pc_match_weight(&plain, 0.10F), 1, 1e-6);
    CHECK_NEAR(pc_match_weight(&plain, 0.175F), 0.25, 1e-6);
    CHECK(pc_match_weight(&plain, INFINITY) == 0);
}

/* A dimmer picture has nearly the same bands. */
static void check_bands(const struct pc_cameras *cameras)
{
    struct pc_image_set pictures = {0};
    struct pc_bandpass bands[2] = {0};
    for (int i = 0; i < 2; i++) {
        wall_film(cameras, (pc_vec3){0}, i ? 0.5F : 1, &pictures);
        CHECK(
            pc_bandpass_build(&bands[i], pictures.images, (struct pc_window){0, 0, SIZE, SIZE}, 0));
    }
    for (int level = 0; level < 3; level++) {
        int count = bands[0].levels[level].width * bands[0].levels[level].height;
        double energy = 0, ssd = 0;
        for (int i = 0; i < count; i++) {
            energy += pow(bands[0].levels[level].texels[i] - 128, 2);
            ssd += pow(bands[0].levels[level].texels[i] - bands[1].levels[level].texels[i], 2);
        }
        CHECK_NEAR(sqrt(energy / count), PC_BANDPASS_RMS, 8);
        CHECK(ssd < 0.03 * energy);
    }
    pc_bandpass_free(&bands[0]);
    pc_bandpass_free(&bands[1]);
    pc_image_set_free(&pictures);
}

/* The error is least where the patch went, whatever the gain. */
static void check_correlation(const struct pc_cameras *cameras)
{
    const pc_vec3 shift = {5 * PIXEL, -3 * PIXEL, 0};
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_PAPER, PC_PRESET_PLAIN);
    params.spacing = PIXEL;
    struct pc_mesh mesh = {0};
    struct pc_image_set pictures = {0};
    struct pc_patch_context context;
    struct pc_grids grids;
    sheet_make_mesh(&mesh, SIDE);
    pc_patch_context_init(&context, cameras, mesh);
    pc_grids_init(&grids, &context, params);
    wall_film(cameras, (pc_vec3){0}, 1, &pictures);
    pc_patch_context_set_frame(&context, &pictures, -1);
    CHECK(pc_patch_context_update_visibility(&context) == 2);
    pc_grids_update(&grids, false);
    wall_film(cameras, shift, 0.6F, &pictures);
    pc_patch_context_set_frame(&context, &pictures, -1);

    int middle = SIDE * SIDE / 2;
    const struct pc_skin_patch *patch = pc_project_patch(&grids, middle, PC_IDENTITY);
    CHECK(patch->projection_count == 2);
    CHECK(patch->sample_count == 1 + 6 * 10 * 11 / 2);
    pc_vec3 place = pc_add(mesh.positions[middle], shift);
    float least = pc_patch_error(&grids, patch, place, INFINITY);
    CHECK(least < 0.01F);
    for (int k = 0; k < 8; k++) {
        pc_vec3 aside = {cosf(PC_PI / 4 * (float)k), sinf(PC_PI / 4 * (float)k), 0};
        CHECK(pc_patch_error(&grids, patch, pc_add_scaled(place, aside, PIXEL), INFINITY) >
              3 * least);
    }
    pc_grids_free(&grids);
    pc_patch_context_free(&context);
    pc_image_set_free(&pictures);
}

/* Returns the mean error in pixels. */
static float follow(const struct pc_cameras *cameras, enum pc_method method, pc_vec3 shift)
{
    struct pc_error err = {0};
    struct pc_mesh mesh = {0}, scan = {0};
    struct pc_image_set pictures = {0};
    sheet_make_mesh(&mesh, SIDE);
    sheet_make_mesh(&scan, SIDE);
    struct pc_estimate found;
    struct pc_tracker *tracker = pc_patch_tracker_new(
        &mesh, "sheet", cameras, pc_patch_defaults(method, PC_PRESET_PATTERN), &err);
    wall_film(cameras, (pc_vec3){0}, 1, &pictures);
    CHECK(pc_tracker_step(
        tracker, &(struct pc_source){.pictures = pictures, .frame = {.interval = 0.04F}}.frame,
        &found, &err));
    wall_film(cameras, shift, 0.8F, &pictures);
    pictures.frame++;
    for (int v = 0; v < SIDE * SIDE; v++)
        scan.positions[v] = pc_add(pc_scale(scan.positions[v], 1.3F), shift);
    struct pc_source next = {.pictures = pictures,
                             .frame = {.number = 1, .interval = 0.04F, .scan = &scan}};
    CHECK(pc_tracker_step(tracker, &next.frame, &found, &err));
    float sum = 0;
    for (int v = 0; v < SIDE * SIDE; v++)
        sum += pc_distance(found.positions[v], pc_add(mesh.positions[v], shift));
    pc_tracker_free(tracker);
    pc_image_set_free(&pictures);
    pc_mesh_free(&mesh);
    pc_mesh_free(&scan);
    return sum / (SIDE * SIDE) / PIXEL;
}

int main(void)
{
    struct pc_cameras cameras = wall_rig(2, (pc_vec3){1, 0, 0}, 0.5F, SIZE);
    check_formulas();
    check_bands(&cameras);
    check_correlation(&cameras);
    CHECK_NEAR(follow(&cameras, PC_METHOD_PAPER, pc_scale((pc_vec3){7.3F, -4.6F, 2}, PIXEL)), 0,
               0.4);
    CHECK_NEAR(follow(&cameras, PC_METHOD_DEFAULT, pc_scale((pc_vec3){17.3F, -9.6F, 5}, PIXEL)), 0,
               0.1);
    pc_cameras_free(&cameras);
}
