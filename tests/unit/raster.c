/* The z-buffer against a ray cast at every triangle, and the same on each vector unit. */
#include "render/raster.h"
#include "check.h"

enum { TRIANGLES = 61, WIDTH = 83, HEIGHT = 57 };

static pc_vec3 scattered(int i)
{
    return (pc_vec3){sinf((float)(i * i)), sinf((float)(3 * i * i + 1)),
                     sinf((float)(7 * i * i + 2))};
}

/* 1 / depth of the nearest triangle, each grown by `margin` of its size. */
static float cast(const struct pc_camera *camera, const struct pc_mesh *mesh, bool cull, int x,
                  int y, float margin)
{
    pc_vec3 ray = pc_sub(pc_unproject(camera, (pc_vec3){(float)x, (float)y, 1}), camera->centre);
    float nearest = 0;
    for (int t = 0; t < TRIANGLES; t++) {
        const pc_vec3 *p = &mesh->positions[3 * t];
        pc_mat3 columns = {pc_sub(p[0], p[1]), pc_sub(p[0], p[2]), ray};
        pc_vec3 hit;
        if (!(cull && pc_dot(pc_triangle_normal(mesh->positions, mesh->triangles[t]), ray) > 0) &&
            pc_solve3(pc_transpose(columns), pc_sub(p[0], camera->centre), &hit) &&
            pc_minf(pc_minf(hit.x, hit.y), 1 - hit.x - hit.y) >= -margin)
            nearest = pc_maxf(nearest, 1 / hit.z);
    }
    return nearest;
}

static void check_raster(const struct pc_camera *camera, const struct pc_mesh *mesh, int shrink,
                         bool cull)
{
    struct pc_raster plain = {.shrink = shrink, .cull_backs = cull}, wide = plain;
    pc_use_simd(PC_SIMD_OFF);
    pc_rasterise(&plain, camera, mesh);
    int covered = 0;
    for (int y = 0; y < HEIGHT; y += shrink)
        for (int x = 0; x < WIDTH; x += shrink) {
            int cell = pc_raster_find(&plain, (float)x, (float)y);
            float found = cell < 0 ? 0 : plain.inverse_depth[cell];
            CHECK(found >= cast(camera, mesh, cull, x, y, -1e-3F) - 1e-4F);
            CHECK(found <= cast(camera, mesh, cull, x, y, 1e-3F) + 1e-4F);
            covered += pc_raster_covers(&plain, (float)x, (float)y);
        }
    CHECK(covered * shrink * shrink > WIDTH * HEIGHT / 5);
    for (int unit = PC_SIMD_AVX2; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd((enum pc_simd)unit);
        pc_rasterise(&wide, camera, mesh);
        for (int i = 0; i < plain.stride * plain.window.height; i++)
            CHECK(wide.inverse_depth[i] == plain.inverse_depth[i] &&
                  wide.triangles[i] == plain.triangles[i]);
    }
    pc_raster_free(&plain);
    pc_raster_free(&wide);
}

int main(void)
{
    struct pc_camera camera = pc_camera_looking_at((pc_vec3){1, 0.5F, 4}, (pc_vec3){0, 0, 0},
                                                   (pc_vec3){0, 1, 0}, 120, WIDTH, HEIGHT);
    struct pc_mesh mesh = {0};
    pc_mesh_resize(&mesh, 3 * TRIANGLES, TRIANGLES);
    for (int v = 0; v < 3 * TRIANGLES; v++) {
        mesh.positions[v] = pc_add_scaled(scattered(v / 3 + 200), scattered(v), 0.5F);
        mesh.triangles[v / 3].corner[v % 3] = v;
    }
    check_raster(&camera, &mesh, 1, false);
    check_raster(&camera, &mesh, 1, true);
    check_raster(&camera, &mesh, 3, false);

    /* Of two equal triangles the first wins, whether it is filled alone or with the small ones. */
    for (int v = 3 * (TRIANGLES / 2); v < 3 * TRIANGLES; v++)
        mesh.positions[v] = mesh.positions[v % (3 * (TRIANGLES / 2))];
    for (int shrink = 1; shrink <= 6; shrink++) {
        struct pc_raster raster = {.shrink = shrink};
        pc_rasterise(&raster, &camera, &mesh);
        for (int i = 0; i < raster.stride * raster.window.height; i++)
            CHECK(raster.triangles[i] < TRIANGLES / 2);
        pc_raster_free(&raster);
        check_raster(&camera, &mesh, shrink, false);
    }
    pc_mesh_free(&mesh);
}
