/* Contours are the hinges that a camera grazes, and an outline's gaps reach the mask's border. */
#include "render/outline.h"
#include "ball.h"
#include "check.h"

static bool faces(const struct pc_mesh *mesh, int t, pc_vec3 eye)
{
    pc_vec3 corner = mesh->positions[mesh->triangles[t].corner[0]];
    return pc_dot(pc_triangle_normal(mesh->positions, mesh->triangles[t]), pc_sub(eye, corner)) > 0;
}

/* The rig has more cameras than a word holds. */
static void test_contours(void)
{
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.2F, 0.4F, 0.3F}, 9);
    struct pc_rig rig = make_ring(2 * PC_CAMERAS_A_WORD + 3, 64, 48);
    struct pc_outlined_mesh outlined;
    struct pc_outline outline = {0};
    pc_outlined_mesh_init(&outlined, &mesh, &rig);
    pc_outlined_mesh_update(&outlined);
    CHECK(2 * outlined.hinge_count == 3 * mesh.triangle_count);
    for (const struct pc_camera *camera = rig.cameras; camera < rig.cameras + rig.count; camera++) {
        int count = pc_find_contours(&outline, &outlined, camera, 0.1F), next = 0;
        for (int h = 0; h < outlined.hinge_count; h++) {
            if (faces(&mesh, outlined.sides[0][h], camera->centre) ==
                faces(&mesh, outlined.sides[1][h], camera->centre))
                continue;
            CHECK(next < count);
            const struct pc_outline_edge *edge = &outline.edges[next];
            CHECK(memcmp(edge->vertices, outlined.ends[h], sizeof edge->vertices) == 0);
            pc_vec3 middle =
                pc_lerp(mesh.positions[edge->vertices[0]], mesh.positions[edge->vertices[1]], 0.5F);
            CHECK_NEAR(pc_distance(outline.starts[next++], pc_project(camera, middle)), 0, 1e-3);
            CHECK_NEAR(pc_dot(edge->direction, pc_sub(middle, camera->centre)), 0, 1e-4);
            CHECK(pc_dot(edge->direction, middle) > 0);
        }
        CHECK(count > 10 && next == count);
    }
    pc_outline_free(&outline);
    pc_outlined_mesh_free(&outlined);
    pc_rig_free(&rig);
    pc_mesh_free(&mesh);
}

/* Moved by its gap, an edge is on a ray that grazes the ball that was seen. A pixel is 1 cm there.
 */
static void test_gaps(float growth)
{
    const float radius = 0.5F, reach = 0.1F;
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){radius, radius, radius}, 30);
    struct pc_mesh seen = make_ellipsoid(pc_scale((pc_vec3){1, 1, 1}, radius + growth), 60);
    struct pc_rig rig = make_ring(1, 500, 400);
    struct pc_views masks = {0};
    film_masks(&rig, &seen, &masks);
    struct pc_outlined_mesh outlined;
    struct pc_outline outline = {0};
    pc_outlined_mesh_init(&outlined, &mesh, &rig);
    pc_outlined_mesh_update(&outlined);
    pc_find_outline(&outline, &outlined, rig.cameras, masks.images, reach, 0.03F);
    CHECK(fabsf(growth) < reach ? outline.count > 50 : outline.count == 0);
    for (const struct pc_outline_edge *edge = outline.edges; edge < outline.edges + outline.count;
         edge++) {
        pc_vec3 middle =
            pc_lerp(mesh.positions[edge->vertices[0]], mesh.positions[edge->vertices[1]], 0.5F);
        pc_vec3 eye = rig.cameras->centre,
                moved = pc_add_scaled(middle, edge->direction, edge->gap);
        CHECK_NEAR(pc_length(pc_cross(eye, pc_unit(pc_sub(moved, eye)))), radius + growth, 0.006);
    }

    masks.images->window = (struct pc_window){0};
    pc_find_outline(&outline, &outlined, rig.cameras, masks.images, reach, 0.03F);
    CHECK(outline.count == 0);
    pc_outline_free(&outline);
    pc_outlined_mesh_free(&outlined);
    pc_views_free(&masks);
    pc_rig_free(&rig);
    pc_mesh_free(&mesh);
    pc_mesh_free(&seen);
}

int main(void)
{
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        test_contours();
        test_gaps(0.06F);
        test_gaps(-0.06F);
        test_gaps(0.15F);
    }
    return 0;
}
