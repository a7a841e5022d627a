#include "methods/hull/hull.h"
#include "ball.h"
#include "check.h"
#include "mesh/topology.h"

static const float RADIUS = 0.5F;

/* The least and greatest distance of the hull from the sphere's centre. */
static pc_vec2 carve(const struct pc_cameras *cameras, const struct pc_image_set *masks,
                     pc_vec3 centre, int tolerance)
{
    struct pc_error err = {0};
    struct pc_mesh mesh = {0};
    struct pc_hull *hull = pc_hull_new(
        cameras, (struct pc_hull_params){.voxel = 0.025F, .tolerance = tolerance}, &err);
    CHECK(hull && pc_hull_carve(hull, masks, &mesh, &err));
    CHECK(pc_mesh_is_closed_manifold(&mesh) && pc_mesh_volume(&mesh) > 0);
    pc_vec2 range = {INFINITY, 0};
    for (int v = 0; v < mesh.vertex_count; v++) {
        float distance = pc_distance(mesh.positions[v], centre);
        CHECK(isfinite(distance));
        range = (pc_vec2){pc_minf(range.x, distance), pc_maxf(range.y, distance)};
    }
    pc_hull_free(hull);
    pc_mesh_free(&mesh);
    return range;
}

int main(void)
{
    /* Off centre, through lenses that move it by several pixels, and cut by two pictures' edges. */
    const pc_vec3 centre = {0.7F, 0.2F, -0.5F};
    struct pc_mesh sphere = make_sphere(RADIUS, 40);
    for (int v = 0; v < sphere.vertex_count; v++)
        sphere.positions[v] = pc_add(sphere.positions[v], centre);
    struct pc_cameras cameras = make_ring(14, 500, 400);
    for (int c = 0; c < cameras.count; c++) {
        struct pc_camera *camera = &cameras.items[c];
        camera->k1 = -0.35F;
        camera->p1 = 0.01F;
        camera->skew = 30;
        if (c < 2)
            camera->width = (int)pc_project(camera, centre).x;
        pc_camera_prepare(camera);
    }
    struct pc_image_set masks = film_masks(&cameras, &sphere);

    /* A pixel is 1 cm. Between the cameras' cones a hull stands a little proud. */
    pc_vec2 range = carve(&cameras, &masks, centre, 0);
    CHECK_NEAR(range.x, RADIUS, 0.008);
    CHECK_NEAR(range.y, RADIUS, 0.05);

    /* One mask loses its upper half. */
    PC_ZERO(masks.images[5].pixels, pc_image_bytes(&masks.images[5]) / 2);
    CHECK(carve(&cameras, &masks, centre, 0).x < 0.1F);
    CHECK_NEAR(carve(&cameras, &masks, centre, -1).x, RADIUS, 0.008);

    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    pc_mesh_free(&sphere);
}
