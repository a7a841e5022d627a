/* Patches on a wall whose motion is known. */
#include "check.h"
#include "image/decoded_picture.h"
#include "methods/patch/predict.h"
#include "methods/patch/search.h"
#include "methods/patch/tracker.h"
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
        CHECK(pc_bandpass_build(&bands[i], pictures.images, NULL,
                                (struct pc_window){0, 0, SIZE, SIZE}, 0));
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

/* A decoder's plane gives the bands of the grey picture that it stands for. */
static void check_plane_bands(const struct pc_cameras *cameras)
{
    const struct pc_window window = {70, 10, 171, 300};
    const pc_vec3 grey = {1.0F / 255, 0, 0};
    static uint8_t luma[SIZE][SIZE];
    struct pc_decoded_picture decoded = {
        {{*luma}, {SIZE}, 8, .rgb_from_yuv = {grey, grey, grey}, .zero = {16}},
        .width = SIZE,
        .height = SIZE};
    struct pc_image_set pictures = {0};
    struct pc_bandpass bands[2] = {0};
    wall_film(cameras, (pc_vec3){0}, 0.8F, &pictures);
    for (int i = 0; i < SIZE * SIZE; i++) {
        uint8_t *pixel = pc_pixel(pictures.images, i % SIZE, i / SIZE);
        luma[i / SIZE][i % SIZE] = (uint8_t)((pixel[0] = pixel[2] = pixel[1]) + 16);
    }
    const struct pc_image deferred = {.full_width = SIZE, .full_height = SIZE, .decoded = &decoded};
    CHECK(pc_bandpass_build(&bands[0], pictures.images, NULL, window, 0));
    CHECK(pc_bandpass_build(&bands[1], &deferred, NULL, window, 0));
    const struct pc_plane *a = bands[0].levels, *b = bands[1].levels;
    CHECK(a->width == b->width && a->height == b->height);
    for (int i = 0; i < a->width * a->height; i++)
        CHECK_NEAR(a->texels[i], b->texels[i], 1);
    pc_bandpass_free(&bands[0]);
    pc_bandpass_free(&bands[1]);
    pc_image_set_free(&pictures);
}

/* Nothing outside a mask bears on a band, and well inside it the mask changes nothing. */
static void check_masked_bands(const struct pc_cameras *cameras)
{
    const struct pc_window whole = {0, 0, SIZE, SIZE}, subject = {60, 50, 150, 170};
    struct pc_image_set pictures = {0};
    struct pc_image mask = {0};
    struct pc_bandpass plain = {0}, bands[2] = {0};
    wall_film(cameras, (pc_vec3){0}, 1, &pictures);
    pc_image_shape_window(&mask, PC_MASK, SIZE, SIZE, subject);
    pc_fill_bytes(mask.pixels, 255, pc_image_bytes(&mask));
    CHECK(pc_bandpass_build(&plain, pictures.images, NULL, whole, 0));
    CHECK(pc_bandpass_build(&bands[0], pictures.images, &mask, whole, 0));
    for (int i = 0; i < SIZE * SIZE; i++)
        if (!pc_mask_at(&mask, i % SIZE, i / SIZE))
            pc_fill_bytes(pc_pixel(pictures.images, i % SIZE, i / SIZE), i % 7 * 40, 3);
    CHECK(pc_bandpass_build(&bands[1], pictures.images, &mask, whole, 0));
    for (int level = 0; level < PC_BANDPASS_LEVELS; level++) {
        const struct pc_plane *plane = &bands[0].levels[level];
        CHECK(memcmp(plane->texels, bands[1].levels[level].texels,
                     (size_t)plane->width * (size_t)plane->height) == 0);
    }
    for (int x = 90; x < 180; x++) {
        CHECK_NEAR(bands[0].levels[0].texels[130 * SIZE + x],
                   plain.levels[0].texels[130 * SIZE + x], 1);
        CHECK(bands[0].levels[0].texels[20 * SIZE + x] == 128);
    }
    pc_bandpass_free(&plain);
    pc_bandpass_free(&bands[0]);
    pc_bandpass_free(&bands[1]);
    pc_image_free(&mask);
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
    struct pc_view views[2];
    struct pc_frame frame = wall_frame(cameras, &pictures, views);
    pc_patch_context_set_frame(&context, &frame, -1);
    CHECK(pc_patch_context_update_visibility(&context) == 2);
    pc_grids_update(&grids, false);
    wall_film(cameras, shift, 0.6F, &pictures);
    pc_patch_context_set_frame(&context, &frame, -1);

    int middle = SIDE * SIDE / 2;
    const struct pc_skin_patch *patch = pc_project_patch(&grids, middle, PC_IDENTITY);
    CHECK(patch->view_count == 2);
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

/* A fine mesh gets far fewer patches than vertices. They stand for all, and are linked. */
static void check_thinning(const struct pc_cameras *cameras)
{
    enum { FINE_SIDE = 60 };
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_DEFAULT, PC_PRESET_PLAIN);
    params.spacing = 2 * PIXEL;
    struct pc_mesh mesh = {0};
    struct pc_patch_context context;
    struct pc_grids grids;
    sheet_make_mesh(&mesh, FINE_SIDE);
    pc_patch_context_init(&context, cameras, mesh);
    pc_grids_init(&grids, &context, params);
    int patches = 0, vertices = 0;
    for (int v = 0; v < mesh.vertex_count; v++) {
        patches += grids.multiplicity[v] > 0;
        vertices += grids.multiplicity[v];
        CHECK((grids.multiplicity[v] > 0) == (pc_csr_row_size(&grids.neighbours, v) > 0));
        for (int e = grids.neighbours.start[v]; e < grids.neighbours.start[v + 1]; e++)
            CHECK(grids.multiplicity[grids.neighbours.items[e]] > 0);
    }
    CHECK(vertices == mesh.vertex_count);
    CHECK(patches > 1 && patches < vertices / 10);
    pc_grids_free(&grids);
    pc_patch_context_free(&context);
}

/* One vertex has just risen from the sheet, and goes on by the momentum. */
static void check_prediction(const struct pc_cameras *cameras, float interval, double momentum)
{
    enum { MIDDLE = SIDE * SIDE / 2 };
    struct pc_mesh mesh = {0};
    struct pc_patch_context context;
    struct pc_predictor predictor;
    struct pc_deformer deformer;
    float support[SIDE * SIDE];
    sheet_make_mesh(&mesh, SIDE);
    pc_patch_context_init(&context, cameras, mesh);
    pc_predictor_init(&predictor, &context);
    pc_deformer_init(&deformer, &mesh, (struct pc_elasticity){1, 1, .anchor = 1e-5F});
    for (int v = 0; v < SIDE * SIDE; v++)
        support[v] = v != MIDDLE;
    mesh.positions[MIDDLE].z += PIXEL;
    pc_predict_frame(&predictor, &deformer, support, interval);
    CHECK_NEAR((mesh.positions[MIDDLE].z - mesh.positions[0].z) / PIXEL, 1 + momentum, 1e-3);
    pc_deformer_free(&deformer);
    pc_predictor_free(&predictor);
    pc_patch_context_free(&context);
}

static void check_frame_rates(const struct pc_cameras *cameras)
{
    check_prediction(cameras, 0.04F, 0.8);
    check_prediction(cameras, 0.08F, 0.8 * 0.8);
    check_prediction(cameras, 0.02F, sqrt(0.8));
    struct pc_patch_params params = pc_patch_defaults(PC_METHOD_DEFAULT, PC_PRESET_PLAIN);
    CHECK(pc_patch_limit(&params, 0.04F) == params.limit);
    CHECK(pc_patch_limit(&params, 0.08F) == 2 * params.limit);
    CHECK(pc_patch_limit(&params, 0.0005F) == params.widest);
}

/* In the second frame the wall has moved by `shift` and the cameras by `sway`. Returns the mean
 * error in pixels. */
static float follow(const struct pc_cameras *cameras, enum pc_method method, pc_vec3 shift,
                    pc_vec3 sway, float interval)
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
    struct pc_view views[2];
    struct pc_frame frame = wall_frame(cameras, &pictures, views);
    CHECK(pc_tracker_step(tracker, &frame, &found, &err));
    struct pc_camera moved[2];
    for (int c = 0; c < 2; c++)
        moved[c] = pc_camera_looking_at(pc_add(cameras->items[c].centre, sway), sway,
                                        (pc_vec3){0, 1, 0}, SIZE / 0.7F, SIZE, SIZE);
    wall_film(&(struct pc_cameras){2, moved}, shift, 0.8F, &pictures);
    frame = wall_frame(&(struct pc_cameras){2, moved}, &pictures, views);
    frame.number = 1;
    frame.interval = interval;
    frame.scan = &scan;
    for (int v = 0; v < SIDE * SIDE; v++)
        scan.positions[v] = pc_add(pc_scale(scan.positions[v], 1.3F), shift);
    CHECK(pc_tracker_step(tracker, &frame, &found, &err));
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
    struct pc_cameras cameras = wall_cameras(2, (pc_vec3){1, 0, 0}, 0.5F, SIZE);
    check_formulas();
    check_bands(&cameras);
    check_plane_bands(&cameras);
    check_masked_bands(&cameras);
    check_correlation(&cameras);
    check_thinning(&cameras);
    check_frame_rates(&cameras);
    const pc_vec3 near = pc_scale((pc_vec3){7.3F, -4.6F, 2}, PIXEL),
                  far = pc_scale((pc_vec3){17.3F, -9.6F, 5}, PIXEL), still = {0},
                  sway = {12 * PIXEL, -9 * PIXEL, 0};
    float paper = follow(&cameras, PC_METHOD_PAPER, near, still, 0.04F);
    CHECK_NEAR(paper, 0, 0.4);
    CHECK(follow(&cameras, PC_METHOD_PAPER, near, still, 0.004F) == paper);
    CHECK_NEAR(follow(&cameras, PC_METHOD_PAPER, near, sway, 0.04F), 0, 0.4);
    CHECK_NEAR(follow(&cameras, PC_METHOD_DEFAULT, far, still, 0.04F), 0, 0.1);
    CHECK_NEAR(follow(&cameras, PC_METHOD_DEFAULT, far, sway, 0.04F), 0, 0.1);
    pc_cameras_free(&cameras);
}
