/* Atlases of smooth, torn and ill-made meshes. */
#include "methods/texture/atlas.h"
#include "ball.h"
#include "check.h"
#include "methods/texture/plane.h"

enum { SIZE = 512 };

/* No point of a grid lies inside two triangles, and none is mirrored or leaves the square. */
static void check_layout(const struct pc_mesh *mesh)
{
    bool *taken = PC_NEW(bool, SIZE *SIZE);
    for (int t = 0; t < mesh->triangle_count; t++) {
        const pc_vec2 *uv = &mesh->uvs[3 * t];
        pc_box box = pc_plane_box(uv);
        CHECK(box.low.x > 0 && box.low.y > 0 && box.high.x < 1 && box.high.y < 1);
        CHECK(pc_doubled_area(uv[0], uv[1], uv[2]) > -1e-8F);
        for (int y = (int)(box.low.y * SIZE); y <= (int)(box.high.y * SIZE); y++)
            for (int x = (int)(box.low.x * SIZE); x <= (int)(box.high.x * SIZE); x++) {
                pc_vec2 p = {(x + 0.5F) / SIZE, (y + 0.5F) / SIZE};
                if (pc_doubled_area(p, uv[0], uv[1]) > 0 && pc_doubled_area(p, uv[1], uv[2]) > 0 &&
                    pc_doubled_area(p, uv[2], uv[0]) > 0) {
                    CHECK(!taken[y * SIZE + x]);
                    taken[y * SIZE + x] = true;
                }
            }
    }
    free(taken);
}

/* The mean change in the edges' lengths, as a share. */
static float stretch(const struct pc_mesh *mesh)
{
    float scale = sqrtf(pc_mesh_area(mesh) / pc_uv_area(mesh)), change = 0, total = 0;
    for (int i = 0; i < 3 * mesh->triangle_count; i++) {
        const int *corner = mesh->triangles[i / 3].corner;
        pc_vec2 a = mesh->uvs[i], b = mesh->uvs[i - i % 3 + (i + 1) % 3];
        float length =
            pc_distance(mesh->positions[corner[i % 3]], mesh->positions[corner[(i + 1) % 3]]);
        change += fabsf(scale * hypotf(a.x - b.x, a.y - b.y) - length);
        total += length;
    }
    return change / total;
}

static void check_atlas(struct pc_mesh *mesh, int most_charts, float least_cover,
                        float most_stretch)
{
    int charts = pc_make_atlas(mesh, SIZE, NULL);
    printf("%d charts, cover %g, stretch %g\n", charts, pc_uv_area(mesh), stretch(mesh));
    check_layout(mesh);
    CHECK(charts <= most_charts);
    CHECK(pc_uv_area(mesh) > least_cover);
    CHECK(stretch(mesh) < most_stretch);
}

/* Two turns of a ramp face one way, and would lie on top of each other. */
static struct pc_mesh make_ramp(void)
{
    enum { STEPS = 80 };
    struct pc_mesh mesh = {0};
    pc_mesh_resize(&mesh, 2 * STEPS + 2, 2 * STEPS);
    for (int v = 0; v < mesh.vertex_count; v++) {
        float angle = 2 * PC_PI * (float)(v - v % 2) / STEPS, radius = (float)(1 + v % 2);
        mesh.positions[v] = (pc_vec3){radius * cosf(angle), radius * sinf(angle), 0.02F * angle};
    }
    for (int t = 0; t < mesh.triangle_count; t++)
        mesh.triangles[t] = (pc_triangle){{t, t + 1 + t % 2, t + 2 - t % 2}};
    return mesh;
}

/* The top of a tall ellipsoid stands for a head that looks along z. */
static void check_face(void)
{
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.15F, 0.9F, 0.15F}, 90);
    struct pc_landmark places[] = {{"ann:head", {0, 0.75F, 0}},
                                   {"ann:neck", {0, 0.6F, 0}},
                                   {"ann:l_shoulder", {0.2F, 0.5F, 0}},
                                   {"ann:r_shoulder", {-0.2F, 0.5F, 0}}};
    struct pc_heads heads = {0};
    pc_heads_of_landmarks(&heads, &(struct pc_landmarks){PC_COUNT(places), places});
    CHECK(heads.count == 1 && heads.items[0].forward.z > 0.99F);
    pc_make_atlas(&mesh, SIZE, &heads);
    check_layout(&mesh);
    float flat[2] = {0}, whole[2] = {0}; /* the areas of the back, and of the face */
    for (int t = 0; t < mesh.triangle_count; t++) {
        pc_vec3 p = mesh.positions[mesh.triangles[t].corner[0]];
        if (p.y < 0.68F || p.y > 0.82F || fabsf(p.z) < 0.05F)
            continue;
        flat[p.z > 0] += pc_doubled_area(mesh.uvs[3 * t], mesh.uvs[3 * t + 1], mesh.uvs[3 * t + 2]);
        whole[p.z > 0] += pc_length(pc_triangle_normal(mesh.positions, mesh.triangles[t]));
    }
    CHECK(fabsf(flat[1] / whole[1] / (flat[0] / whole[0]) - 4) < 0.4F);

    /* Without joints it is found by its shape, unless it lies down. */
    pc_heads_of_shape(&heads, &mesh, (pc_vec3){1, 0, 0});
    CHECK(heads.count == 1);
    pc_heads_of_shape(&heads, &mesh, (pc_vec3){0, 1, 0});
    CHECK(heads.count == 2 && pc_distance(heads.items[1].centre, places[0].place) < 0.07F);
    free(heads.items);
    pc_mesh_free(&mesh);
}

int main(void)
{
    check_face();

    /* The limits are a little beyond the figures seen. */
    struct pc_mesh mesh = make_ellipsoid((pc_vec3){0.4F, 1, 0.3F}, 50), ramp = make_ramp();
    check_atlas(&mesh, 20, 0.5F, 0.006F);
    check_atlas(&ramp, 26, 0.5F, 1e-5F);

    /* Fins on edges, triangles given twice or turned over, and some with no area. */
    for (int t = 5; t < mesh.triangle_count; t += 40) {
        const int *corner = mesh.triangles[t - 5].corner;
        int third = (int[]){corner[2], corner[0], (corner[0] + 9) % mesh.vertex_count}[t % 3];
        mesh.triangles[t] = (pc_triangle){{corner[t / 40 % 2], corner[1 - t / 40 % 2], third}};
    }
    check_atlas(&mesh, 250, 0.48F, 0.02F);

    /* Every triangle on its own. */
    struct pc_mesh soup = {0};
    pc_mesh_resize(&soup, 3 * mesh.triangle_count, mesh.triangle_count);
    for (int v = 0; v < soup.vertex_count; v++) {
        soup.positions[v] = mesh.positions[mesh.triangles[v / 3].corner[v % 3]];
        soup.triangles[v / 3].corner[v % 3] = v;
    }
    check_atlas(&soup, soup.triangle_count, 0.03F, 0.001F);
    pc_mesh_free(&soup);
    pc_mesh_free(&ramp);
    pc_mesh_free(&mesh);
}
