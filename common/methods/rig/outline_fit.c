/* Each vertex on a contour asks for the displacement g that takes it to its camera's outline, with
 * a weight w that falls with the length of g. Normalised convolution spreads these over the mesh:
 *
 *     d = S S (w g) / (S S w + DAMPING),   S = (A / r^2 + L)^-1 A / r^2,
 *
 * with L the cotangent Laplacian and A the areas (m^2). S blurs over about r metres, and applied
 * twice it leaves no crease along a contour. r is long on the face, hands and feet, so each moves
 * as a whole. A few rounds, all with one Cholesky factor, take up what the blur leaves. */
#include "methods/rig/outline_fit.h"

#include "base/memory.h"
#include "math/smoothstep.h"
#include "mesh/laplacian.h"
#include "mesh/topology.h"

enum { ROUNDS = 3, SPANNING_ROUNDS = 6 };

/* Metres on an adult of 1.75 m. */
static const float BLUR = 0.028F, FEATURE_BLUR = 0.15F;
static const float REACH = 0.1F, OUTLIER = 0.035F;
static const float SLACK = 0.01F; /* what stands so far off the skin is surely cloth */
static const float CONTOUR_WIDTH =
    0.008F; /* a vertex so near its own silhouette's border is on it */

static const float GRAZING = 0.3F; /* the cosine between a contour's normal and the ray, at most */
static const float DAMPING = 0.02F;
static const float SURE_THICKNESS = 2; /* outlines that are not rough may take so many times more */

struct fit {
    struct pc_mesh *mesh;
    const struct pc_human_vertex *vertices;
    const struct pc_outlines *outlines;
    float scale, thickness_factor;
    pc_vec3 *undressed;
    struct pc_raster raster;
    pc_float4 *pulls; /* w g, and w */
};

static void add_pulls(struct fit *fit, int c)
{
    const struct pc_outlines *outlines = fit->outlines;
    const struct pc_camera *camera = &outlines->cameras->items[c];
    const struct pc_mesh *mesh = fit->mesh;
    fit->raster.shrink = outlines->rasters[c].shrink;
    pc_rasterise(&fit->raster, camera, mesh);
#pragma omp parallel for schedule(dynamic, 512)
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 point = mesh->positions[v], ray = pc_unit(pc_sub(point, camera->centre));
        float cosine = pc_dot(mesh->normals[v], ray);
        if (fabsf(cosine) > GRAZING)
            continue;
        pc_vec3 outwards = pc_unit(pc_add_scaled(mesh->normals[v], ray, -cosine));
        float own = pc_outline_distance(outlines, c, &fit->raster, point, outwards,
                                        CONTOUR_WIDTH * fit->scale + outlines->step);
        if (isnan(own))
            continue;
        float gap = pc_outline_distance(outlines, c, &outlines->rasters[c], point, outwards,
                                        REACH * fit->scale) -
                    own;
        if (isnan(gap))
            continue;
        /* Past another limb, the border is that one's. */
        if (gap > 2 * outlines->step &&
            pc_outline_distance(outlines, c, &fit->raster,
                                pc_add_scaled(point, outwards, own + 2 * outlines->step),
                                pc_scale(outwards, -1), gap) < 0)
            continue;
        float weight = 1 / pc_square(1 + pc_square(gap / (OUTLIER * fit->scale)));
        float risen = pc_dot(pc_sub(point, fit->undressed[v]), outwards);
        float least = -fit->thickness_factor * fit->vertices[v].thickness - risen;
        gap = gap < least ? least + fit->vertices[v].feature * (gap - least) : gap;
        pc_vec3 pull = pc_scale(outwards, weight * gap);
        fit->pulls[v] += (pc_float4){pull.x, pull.y, pull.z, weight};
    }
}

/* Cloth spans the body's hollows: where it stands off the skin, vertices rise to the mean of their
 * neighbours, and never sink. `clothed` is from 0 to 1. */
static void span_hollows(struct pc_mesh *mesh, const struct pc_csr *neighbours,
                         const float *clothed, int round_count)
{
    for (int round = 0; round < round_count; round++) {
        pc_mesh_update_normals(mesh);
        for (int v = 0; v < mesh->vertex_count; v++) {
            pc_vec3 step =
                pc_sub(pc_mean_of_neighbours(neighbours, mesh->positions, v), mesh->positions[v]);
            if (pc_dot(step, mesh->normals[v]) > 0)
                mesh->positions[v] = pc_add_scaled(mesh->positions[v], step, clothed[v]);
        }
    }
}

bool pc_fit_outlines(struct pc_mesh *mesh, const struct pc_human_vertex *vertices, float scale,
                     const struct pc_outlines *outlines, bool is_rough, struct pc_error *err)
{
    int count = mesh->vertex_count;
    struct fit fit = {mesh,
                      vertices,
                      outlines,
                      scale,
                      is_rough ? 1 : SURE_THICKNESS,
                      PC_NEW(pc_vec3, count),
                      {.cull_backs = true},
                      PC_NEW(pc_float4, count)};
    PC_COPY(fit.undressed, mesh->positions, count);
    float *couplings = PC_NEW(float, count);
    struct pc_sparse *matrix = pc_sparse_new(count);
    struct pc_laplacian laplacian;
    pc_laplacian_init(&laplacian, mesh);
    pc_laplacian_set_weights(&laplacian, mesh, 0.05F, 20);
    pc_laplacian_add_to(&laplacian, 1, matrix);
    pc_mesh_vertex_areas(mesh, couplings);
    for (int v = 0; v < count; v++) {
        couplings[v] /= pc_square(scale * (BLUR + vertices[v].feature * (FEATURE_BLUR - BLUR)));
        pc_sparse_add(matrix, v, v, couplings[v]);
    }
    pc_sparse_factorise(matrix, err);
    for (int round = 0; round < ROUNDS && !pc_failed(err); round++) {
        pc_mesh_update_normals(mesh);
        PC_ZERO(fit.pulls, count);
        for (int c = 0; c < outlines->cameras->count; c++)
            add_pulls(&fit, c);
        for (int pass = 0; pass < 2; pass++) {
            for (int v = 0; v < count; v++)
                fit.pulls[v] *= couplings[v];
            pc_sparse_solve(matrix, (float *)fit.pulls, 4);
        }
        for (int v = 0; v < count; v++) {
            pc_float4 pull = fit.pulls[v];
            mesh->positions[v] = pc_add_scaled(
                mesh->positions[v], (pc_vec3){pull[0], pull[1], pull[2]}, 1 / (pull[3] + DAMPING));
        }
    }
    if (!pc_failed(err)) {
        float *clothed = PC_NEW(float, count);
        for (int v = 0; v < count; v++)
            clothed[v] = couplings[v] *
                         pc_dot(pc_sub(mesh->positions[v], fit.undressed[v]), mesh->normals[v]);
        pc_sparse_solve(matrix, clothed, 1);
        for (int v = 0; v < count; v++)
            clothed[v] = pc_smoothstep(-SLACK * scale, SLACK * scale, clothed[v]) *
                         pc_maxf(1 - 2 * vertices[v].feature, 0);
        span_hollows(mesh, &laplacian.neighbours, clothed, SPANNING_ROUNDS);
        free(clothed);
    }
    pc_laplacian_free(&laplacian);
    pc_sparse_free(matrix);
    pc_raster_free(&fit.raster);
    PC_FREE(fit.undressed, fit.pulls, couplings);
    return !pc_failed(err);
}
