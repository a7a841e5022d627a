/* Contours are the edges that a camera grazes, and their residuals reach the mask's border. */
#include "ball.h"
#include "check.h"
#include "render/silhouette_match.h"

static bool faces(const struct pc_mesh *mesh, int t, pc_vec3 eye)
{
    pc_vec3 corner = mesh->positions[mesh->triangles[t].corner[0]];
    return pc_dot(pc_triangle_normal(mesh->positions, mesh->triangles[t]), pc_sub(eye, corner)) > 0;
}

/* There are more cameras than a word holds. */
static void test_contours(void)
{
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.2F, 0.4F, 0.3F}, 9);
    struct pc_cameras cameras = make_ring(2 * PC_CAMERAS_PER_WORD + 3, 64, 48);
    struct pc_contour_mesh contour_mesh;
    struct pc_contours contours = {0};
    pc_contour_mesh_init(&contour_mesh, &mesh, &cameras);
    pc_contour_mesh_update(&contour_mesh);
    CHECK(2 * contour_mesh.edge_count == 3 * mesh.triangle_count);
    for (const struct pc_camera *camera = cameras.items; camera < cameras.items + cameras.count;
         camera++) {
        int count = pc_find_contours(&contours, &contour_mesh, camera, 0.1F), next = 0;
        for (int h = 0; h < contour_mesh.edge_count; h++) {
            if (faces(&mesh, contour_mesh.sides[0][h], camera->centre) ==
                faces(&mesh, contour_mesh.sides[1][h], camera->centre))
                continue;
            CHECK(next < count);
            const struct pc_contour_edge *edge = &contours.edges[next];
            CHECK(memcmp(edge->vertices, contour_mesh.ends[h], sizeof edge->vertices) == 0);
            pc_vec3 middle =
                pc_lerp(mesh.positions[edge->vertices[0]], mesh.positions[edge->vertices[1]], 0.5F);
            CHECK_NEAR(pc_distance(contours.starts[next++], pc_project(camera, middle)), 0, 1e-3);
            CHECK_NEAR(pc_dot(edge->direction, pc_sub(middle, camera->centre)), 0, 1e-4);
            CHECK(pc_dot(edge->direction, middle) > 0);
        }
        CHECK(count > 10 && next == count);
    }
    pc_contours_free(&contours);
    pc_contour_mesh_free(&contour_mesh);
    pc_cameras_free(&cameras);
    pc_mesh_free(&mesh);
}

/* Moved by its residual, an edge is on a ray that grazes the ball that was seen. A pixel is 1 cm
 * there.
 */
static void test_residuals(float growth)
{
    const float radius = 0.5F, reach = 0.1F;
    struct pc_mesh mesh = make_sphere(radius, 30);
    struct pc_mesh seen = make_sphere(radius + growth, 60);
    struct pc_cameras cameras = make_ring(1, 500, 400);
    struct pc_image_set masks = film_masks(&cameras, &seen);
    struct pc_contour_mesh contour_mesh;
    struct pc_contours contours = {0};
    pc_contour_mesh_init(&contour_mesh, &mesh, &cameras);
    pc_contour_mesh_update(&contour_mesh);
    pc_match_silhouette(&contours, &contour_mesh, cameras.items, masks.images, reach, 0.03F);
    CHECK(fabsf(growth) < reach ? contours.count > 50 : contours.count == 0);
    for (const struct pc_contour_edge *edge = contours.edges;
         edge < contours.edges + contours.count; edge++) {
        pc_vec3 middle =
            pc_lerp(mesh.positions[edge->vertices[0]], mesh.positions[edge->vertices[1]], 0.5F);
        pc_vec3 eye = cameras.items->centre,
                moved = pc_add_scaled(middle, edge->direction, edge->residual);
        CHECK_NEAR(pc_length(pc_cross(eye, pc_unit(pc_sub(moved, eye)))), radius + growth, 0.006);
    }

    masks.images->window = (struct pc_window){0};
    pc_match_silhouette(&contours, &contour_mesh, cameras.items, masks.images, reach, 0.03F);
    CHECK(contours.count == 0);
    pc_contours_free(&contours);
    pc_contour_mesh_free(&contour_mesh);
    pc_image_set_free(&masks);
    pc_cameras_free(&cameras);
    pc_mesh_free(&mesh);
    pc_mesh_free(&seen);
}

int main(void)
{
    for (enum pc_simd unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd(unit);
        test_contours();
        test_residuals(0.06F);
        test_residuals(-0.06F);
        test_residuals(0.15F);
    }
}
