/* pc-synth's scene is what its manual promises, all through a long dance. */
#include "apps/synth/scene.h"
#include "apps/synth/room.h"
#include "apps/synth/scan.h"
#include "base/memory.h"
#include "check.h"
#include "mesh/topology.h"
#include "render/follow_camera.h"

static void check_in_view(const struct pc_camera *camera, const struct pc_mesh *mesh)
{
    for (int v = 0; v < mesh->vertex_count; v++)
        CHECK(pc_in_view(camera, pc_project(camera, mesh->positions[v]), 0));
}

static float gap_to_ball(const struct pc_scene *scene)
{
    const pc_vec3 *positions = scene->mesh.positions;
    int first = scene->subject_vertices;
    pc_box box = pc_box_of(positions + first, scene->mesh.vertex_count - first);
    float nearest = INFINITY;
    for (int v = 0; v < first; v++) {
        float distance = pc_distance(positions[v], pc_box_middle(box));
        nearest = distance < nearest || isnan(distance) ? distance : nearest;
    }
    return nearest - (box.high.x - box.low.x) / 2;
}

static void check_motion(enum pc_scene_shape shape, bool ball, int seed)
{
    struct pc_scene scene;
    pc_scene_build(&scene,
                   &(struct pc_scene_params){
                       .shape = shape, .ball = ball, .edge = 0.04F, .relief = 0.02F, .seed = seed});
    CHECK(pc_mesh_is_closed_manifold(&scene.mesh));
    struct pc_cameras cameras;
    pc_room_ring((uint32_t)seed, 8, 320, 240, pc_scene_span(&scene), 1, &cameras);
    struct pc_follow_camera follower = {
        {0, 1, 0}, {0, 0, 1}, .orbit = 7, .width = 200, .height = 300};

    float volume = pc_mesh_volume(&scene.mesh);
    for (int step = 0; step < 40; step++) {
        pc_scene_pose(&scene, 0.237F * (float)step, false);
        /* Skinning is seen to lose 1.1% of the volume, and the sole to stray by 0.3 mm. */
        CHECK_NEAR(pc_mesh_volume(&scene.mesh) / volume, 1, 0.015);
        if (shape == PC_SCENE_FIGURE)
            CHECK_NEAR(pc_box_of(scene.mesh.positions, scene.subject_vertices).low.y, 0, 0.001);
        CHECK(!ball || gap_to_ball(&scene) > 0);
        for (int c = 0; c < cameras.count; c++)
            check_in_view(&cameras.items[c], &scene.mesh);
        struct pc_camera following = pc_follow_camera_step(&follower, &scene.mesh);
        check_in_view(&following, &scene.mesh);
    }
    pc_cameras_free(&cameras);
    pc_scene_free(&scene);
}

static float radial_deviation(const struct pc_mesh *mesh)
{
    float sum = 0;
    for (int v = 0; v < mesh->vertex_count; v++)
        sum += pc_square(pc_length(mesh->positions[v]) - 0.5F);
    return sqrtf(sum / (float)mesh->vertex_count);
}

/* Over some 5,000 points, a deviation is known to 1%. */
static void check_scans(void)
{
    struct pc_scene scene;
    pc_scene_build(&scene, &(struct pc_scene_params){PC_SCENE_SPHERE, .edge = 0.03F});
    pc_mesh_update_normals(&scene.rest);
    CHECK_NEAR(radial_deviation(&scene.rest), 0, 1e-5);

    struct pc_mesh scan = {0};
    pc_scan_surface(&scene.rest, 1, 0.004F, &scan);
    CHECK(pc_mesh_is_closed_manifold(&scan) && !pc_mesh_same_topology(&scan, &scene.rest));
    CHECK_NEAR(radial_deviation(&scan), 0.004, 0.00012);

    pc_scan_points(&scene.rest, 1, 0.004F, &scan);
    CHECK_NEAR(radial_deviation(&scan), 0.004, 0.00012);
    for (int v = 0; v < scan.vertex_count; v++)
        CHECK(pc_dot(scan.normals[v], pc_unit(scan.positions[v])) > 0.999F);
    pc_mesh_free(&scan);
    pc_scene_free(&scene);
}

int main(void)
{
    check_motion(PC_SCENE_FIGURE, false, 1);
    check_motion(PC_SCENE_FIGURE, true, 1);
    check_motion(PC_SCENE_FIGURE, true, 2);
    check_motion(PC_SCENE_SPHERE, false, 1);
    check_scans();
}
