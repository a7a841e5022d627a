/* Carving with exact motion: what it takes away, what it must leave, and where it cuts. */
#include "methods/carve/carve.h"

#include "apps/rest/phantoms.h"
#include "ball.h"
#include "check.h"
#include "mesh/topology.h"
#include "mesh/winding.h"
#include "methods/hull/hull.h"

enum { FRAMES = 8 };

/* The subject in each frame, and the same as it is tracked. */
struct scene {
    int camera_count;
    struct pc_mesh filmed[FRAMES], tracked[FRAMES];
    struct pc_mesh hull, carved;
};

static void move(struct pc_mesh *mesh, int first, pc_vec3 turn, pc_vec3 shift)
{
    for (int v = first; v < mesh->vertex_count; v++)
        mesh->positions[v] = pc_add(pc_apply(pc_rotation(turn), mesh->positions[v]), shift);
}

/* Returns where the second part's vertices begin. */
static int start_scene(struct scene *scene, struct pc_mesh body, struct pc_mesh part, pc_vec3 place)
{
    int first = body.vertex_count;
    body.has_normals = false;
    pc_mesh_append(&body, &part);
    move(&body, first, (pc_vec3){0}, place);
    pc_mesh_update_normals(&body);
    for (int k = 0; k < FRAMES; k++) {
        pc_mesh_copy(&scene->filmed[k], &body);
        pc_mesh_copy(&scene->tracked[k], &body);
    }
    pc_mesh_free(&body);
    pc_mesh_free(&part);
    return first;
}

static void carve(struct scene *scene, float rounding)
{
    struct pc_cameras cameras = make_ring(scene->camera_count, 320, 320);
    struct pc_carve_frame frames[FRAMES];
    for (int k = 0; k < FRAMES; k++)
        frames[k] = (struct pc_carve_frame){.positions = scene->tracked[k].positions,
                                            .is_still = k == 0,
                                            .cameras = cameras,
                                            .masks = film_masks(&cameras, &scene->filmed[k])};
    struct pc_error err = {0};
    struct pc_hull *hull = pc_hull_new(&cameras, pc_hull_defaults(), &err);
    CHECK(pc_hull_carve(hull, &frames[0].masks, &scene->hull, &err));
    struct pc_warp warp;
    pc_warp_init(&warp, &scene->tracked[0]);
    struct pc_carve_params params = pc_carve_defaults();
    params.rounding = rounding;
    pc_carve(&(struct pc_carve_input){&scene->hull, &warp, NULL, FRAMES, frames}, params,
             &scene->carved);
    CHECK(pc_mesh_is_closed_manifold(&scene->carved));
    for (int k = 0; k < FRAMES; k++)
        pc_image_set_free(&frames[k].masks);
    pc_warp_free(&warp);
    pc_hull_free(hull);
    pc_cameras_free(&cameras);
}

static void free_scene(struct scene *scene)
{
    for (int k = 0; k < FRAMES; k++) {
        pc_mesh_free(&scene->filmed[k]);
        pc_mesh_free(&scene->tracked[k]);
    }
    pc_mesh_free(&scene->hull);
    pc_mesh_free(&scene->carved);
}

static float excess(const struct scene *scene, const struct pc_mesh *mesh)
{
    return pc_mesh_volume(mesh) / pc_mesh_volume(&scene->filmed[0]) - 1;
}

static int piece_count(const struct pc_mesh *mesh)
{
    int *pieces = PC_NEW(int, mesh->vertex_count), count = pc_mesh_components(mesh, pieces);
    free(pieces);
    return count;
}

/* One frame's masks are of something else, and in another the subject has left every view. */
static void check_turning(void)
{
    struct scene scene = {.camera_count = 3};
    start_scene(&scene, make_ellipsoid((pc_vec3){0.7F, 0.5F, 0.25F}, 30), (struct pc_mesh){0},
                (pc_vec3){0});
    for (int k = 1; k < FRAMES; k++) {
        pc_vec3 turn = {0.25F * (float)k, 0.4F * (float)k, 0}, shift = {0, k == 5 ? 30 : 0, 0};
        move(&scene.filmed[k], 0, turn, k == 3 ? (pc_vec3){0.4F, 0, 0} : shift);
        move(&scene.tracked[k], 0, turn, shift);
    }
    carve(&scene, 0);
    CHECK(excess(&scene, &scene.hull) > 0.15);
    CHECK_NEAR(excess(&scene, &scene.carved), 0, 0.05);
    free_scene(&scene);
}

static void check_rounding(void)
{
    struct scene scene = {.camera_count = 3};
    start_scene(&scene, make_sphere(0.25F, 20), (struct pc_mesh){0}, (pc_vec3){0});
    carve(&scene, 1);
    CHECK(fabsf(excess(&scene, &scene.carved)) < 0.5F * excess(&scene, &scene.hull));
    free_scene(&scene);
}

/* A rod two voxels thick flies off, and tracking never notices. */
static void check_lost_part(void)
{
    struct scene scene = {.camera_count = 6};
    int rod = start_scene(&scene, make_sphere(0.4F, 20),
                          make_ellipsoid((pc_vec3){0.026F, 1, 0.026F}, 150),
                          (pc_vec3){0.01F, 0.6F, 0.013F});
    for (int k = 1; k < FRAMES; k++)
        move(&scene.filmed[k], rod, (pc_vec3){0}, (pc_vec3){0.3F + 0.1F * (float)k, 0, 0});
    carve(&scene, 1);
    CHECK_NEAR(pc_box_of(scene.carved.positions, scene.carved.vertex_count).high.y,
               pc_box_of(scene.hull.positions, scene.hull.vertex_count).high.y, 0.06);
    CHECK(piece_count(&scene.carved) == 1);
    free_scene(&scene);
}

/* Two balls are pressed together. They are one piece unless they part, and neither is as small as a
 * hand. */
static void check_cut(float radius, float speed, int pieces)
{
    struct scene scene = {.camera_count = 6};
    int ball = start_scene(&scene, make_sphere(0.4F, 24), make_sphere(radius, 20),
                           (pc_vec3){0.4F + 0.8F * radius, 0, 0});
    for (int k = 1; k < FRAMES; k++) {
        move(&scene.filmed[k], ball, (pc_vec3){0}, (pc_vec3){speed * (float)k, 0, 0});
        pc_mesh_copy(&scene.tracked[k], &scene.filmed[k]);
    }
    carve(&scene, 1);
    CHECK(piece_count(&scene.hull) == 1);
    CHECK_NEAR(piece_count(&scene.carved), pieces, 0);
    free_scene(&scene);
}

static void check_winding(void)
{
    struct scene scene = {0};
    start_scene(&scene, make_sphere(0.4F, 24), make_sphere(0.3F, 20), (pc_vec3){0.5F, 0, 0});
    const pc_vec3 points[] = {{0, 0, 0}, {0.3F, 0, 0}, {0.7F, 0, 0.1F}, {0, 0, -1}, {0, 1, 0}};
    const int wanted[] = {1, 2, 1, 0, 0};
    int numbers[PC_COUNT(points)];
    pc_winding_numbers(&scene.filmed[0], points, PC_COUNT(points), numbers);
    for (int i = 0; i < PC_COUNT(points); i++)
        CHECK(numbers[i] == wanted[i]);
    free_scene(&scene);
}

/* A small ball starts beside a large one. In the key frames it is tracked to `x`, where the masks
 * may show it. */
static bool keeps_small_ball(float x, bool is_shown)
{
    struct pc_mesh large = make_sphere(0.5F, 30), small = make_sphere(0.15F, 9), rest = {0},
                   moved = {0};
    for (int v = 0; v < small.vertex_count; v++)
        small.positions[v].x += 0.8F;
    pc_mesh_append(&rest, &large);
    pc_mesh_append(&rest, &small);
    pc_mesh_update_normals(&rest);
    pc_mesh_copy(&moved, &rest);
    for (int v = large.vertex_count; v < moved.vertex_count; v++)
        moved.positions[v].x += x - 0.8F;

    struct pc_carve_frame frames[FRAMES] = {{.positions = rest.positions}};
    struct pc_cameras cameras = make_ring(6, 200, 200);
    struct pc_image_set masks = film_masks(&cameras, is_shown ? &moved : &large);
    for (int k = 1; k < FRAMES; k++)
        frames[k] = (struct pc_carve_frame){
            .cameras = cameras, .masks = masks, .positions = moved.positions};
    struct pc_warp warp;
    struct pc_mesh surface = {0};
    pc_warp_init(&warp, &rest);
    pc_mesh_copy(&surface, &rest);
    float dropped =
        pc_drop_phantoms(&(struct pc_carve_input){&rest, &warp, NULL, FRAMES, frames}, &surface);
    CHECK(surface.vertex_count == (dropped > 0 ? large : rest).vertex_count);

    pc_warp_free(&warp);
    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    struct pc_mesh *meshes[] = {&large, &small, &rest, &moved, &surface};
    for (int i = 0; i < PC_COUNT(meshes); i++)
        pc_mesh_free(meshes[i]);
    return dropped == 0;
}

int main(void)
{
    CHECK(keeps_small_ball(1, true) && keeps_small_ball(0.6F, true));
    CHECK(!keeps_small_ball(1, false) && !keeps_small_ball(0.1F, true));
    check_winding();
    check_turning();
    check_rounding();
    check_lost_part();
    check_cut(0.3F, 0, 1);
    check_cut(0.3F, 0.07F, 2);
    check_cut(0.06F, 0.07F, 1);
    return 0;
}
