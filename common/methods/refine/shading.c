/* A vertex's log brightness is its log albedo plus f(n), the light on its normal. f is a quadratic
 * in n, or second-order spherical harmonics, as distant light on a Lambertian surface nearly is.
 *
 * Light. Two vertices a short walk apart, with the same chroma all the way, have the same albedo.
 * So the difference of their log brightness is that of f, which is linear in f's eight
 * coefficients.
 *
 * Albedo. Brightness minus f(n), diffused within each material. What the diffusion removes, the
 * residual r, is taken for shading that the surface does not yet explain.
 *
 * Shape. A step s in the heights turns a triangle's normal by -grad s, which gives the equation
 * -grad f . grad s = r. That fixes the slope towards the light and leaves the other free. */
#include "methods/refine/shading.h"

#include "base/memory.h"
#include "solve/cholesky.h"
#include "solve/robust.h"

enum { COEFFICIENTS = 8, MAX_WALKS = 2000, WALK_STEPS = 4, FITS = 3, MAX_PASSES = 30 };

/* Differences of log colour between neighbours that are surely of two materials. */
static const float LUMA_LIMIT = 0.25F, CHROMA_LIMIT = 0.06F;

/* Units over which the albedo is smoothed. Shading wider than this is left to the other terms. */
static const float ALBEDO_RADIUS = 20;

/* Of the log brightness; and for each square unit. With more weight, cast shadows become folds. */
static const float NOISE = 0.05F, TERM_WEIGHT = 0.15F;

void pc_shading_free(struct pc_shading *shading)
{
    PC_FREE(shading->affinity, shading->albedos, shading->spare, shading->diffusion.diagonal,
            shading->diffusion.entries);
}

static void compare_materials(struct pc_shading *shading, const struct pc_displacement_map *map,
                              const struct pc_appearance *appearance)
{
    const struct pc_csr *neighbours = &map->laplacian.neighbours;
    PC_RESERVE(shading->affinity, neighbours->start[neighbours->count] + 1);
    shading->affinity[neighbours->start[neighbours->count]] = 0;
    for (int v = 0; v < neighbours->count; v++)
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
            int other = neighbours->items[i];
            pc_vec3 d = pc_sub(appearance->log_colours[v], appearance->log_colours[other]);
            float distance_squared =
                pc_square(d.x / LUMA_LIMIT) + (d.y * d.y + d.z * d.z) / pc_square(CHROMA_LIMIT);
            shading->affinity[i] = appearance->weights[v] * appearance->weights[other] *
                                   pc_square(pc_maxf(1 - distance_squared, 0));
        }
}

struct walk {
    double change[COEFFICIENTS], brightening, weight;
};

static void light_basis(pc_vec3 n, double sign, double sum[COEFFICIENTS])
{
    const float basis[COEFFICIENTS] = {n.x,
                                       n.y,
                                       n.z,
                                       n.x * n.y,
                                       n.x * n.z,
                                       n.y * n.z,
                                       n.x * n.x - n.z * n.z,
                                       n.y * n.y - n.z * n.z};
    for (int i = 0; i < COEFFICIENTS; i++)
        sum[i] += sign * basis[i];
}

/* Each step goes to the neighbour of the same material that is farthest from the start. */
static struct walk walk_from(const struct pc_shading *shading,
                             const struct pc_displacement_map *map, const pc_vec3 *log_colours,
                             int start)
{
    const struct pc_csr *neighbours = &map->laplacian.neighbours;
    const pc_vec3 *positions = map->mesh.positions;
    int at = start;
    for (int step = 0; step < WALK_STEPS; step++) {
        int from = at;
        for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
            if (shading->affinity[i] > 0.5F &&
                pc_distance_squared(positions[neighbours->items[i]], positions[start]) >
                    pc_distance_squared(positions[at], positions[start]))
                at = neighbours->items[i];
    }
    struct walk walk = {.brightening = log_colours[at].x - log_colours[start].x,
                        .weight = at != start};
    light_basis(map->mesh.normals[at], 1, walk.change);
    light_basis(map->mesh.normals[start], -1, walk.change);
    return walk;
}

/* IRLS with Cauchy weights, so that a cast shadow or a change of albedo counts for little. */
static struct pc_light fit_light(const struct walk *walks, int count)
{
    const double ridge = 0.5;
    const float scale = 0.08F;
    double x[COEFFICIENTS] = {0}, left = 0, whole = 1e-9;
    for (int fit = 0; fit <= FITS; fit++) {
        double normal[COEFFICIENTS][COEFFICIENTS] = {{0}}, rhs[COEFFICIENTS] = {0};
        for (const struct walk *walk = walks; walk < walks + count; walk++) {
            double residual = walk->brightening;
            for (int i = 0; i < COEFFICIENTS; i++)
                residual -= x[i] * walk->change[i];
            double weight =
                walk->weight * pc_cauchy_weight((float)(residual * residual), scale * scale);
            for (int i = 0; i < COEFFICIENTS; i++) {
                rhs[i] += weight * walk->change[i] * walk->brightening;
                for (int j = 0; j <= i; j++)
                    normal[i][j] += weight * walk->change[i] * walk->change[j];
            }
            left += (fit == FITS) * walk->weight * residual * residual;
            whole += (fit == FITS) * walk->weight * walk->brightening * walk->brightening;
        }
        for (int i = 0; i < COEFFICIENTS; i++)
            normal[i][i] += ridge;
        pc_cholesky_factorise(&normal[0][0], COEFFICIENTS);
        pc_cholesky_solve(&normal[0][0], COEFFICIENTS, rhs);
        PC_COPY(x, rhs, COEFFICIENTS);
    }
    float xy = (float)x[3] / 2, xz = (float)x[4] / 2, yz = (float)x[5] / 2, xx = (float)x[6],
          yy = (float)x[7];
    return (struct pc_light){{(float)x[0], (float)x[1], (float)x[2]},
                             {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, -xx - yy}},
                             pc_clampf((float)(1 - left / whole), 0, 1)};
}

static void estimate_light(struct pc_shading *shading, const struct pc_displacement_map *map,
                           const pc_vec3 *log_colours)
{
    struct walk walks[MAX_WALKS];
    int count = 0, vertex_count = map->mesh.vertex_count;
    for (int v = 0; v < vertex_count; v += vertex_count / MAX_WALKS + 1)
        walks[count++] = walk_from(shading, map, log_colours, v);
    shading->light = fit_light(walks, count);
}

/* A vertex's log brightness, less the light on it. */
static float log_albedo(const struct pc_light *light, const struct pc_displacement_map *map,
                        const pc_vec3 *log_colours, int v)
{
    pc_vec3 n = map->mesh.normals[v];
    return log_colours[v].x - pc_dot(n, pc_add(light->linear, pc_apply(light->quadratic, n)));
}

static void estimate_albedos(struct pc_shading *shading, const struct pc_displacement_map *map,
                             const pc_vec3 *log_colours)
{
    const struct pc_ell_pattern *pattern = &map->pattern;
    int count = pattern->padded_count;
    float *from = PC_RESERVE(shading->spare, 3 * count), *to = from + count, *shares = to + count;
    const struct pc_ell_matrix *diffusion = &shading->diffusion;
    pc_ell_matrix_set(&shading->diffusion, pattern, shading->affinity, 1);
    for (int row = 0; row < count; row++)
        diffusion->diagonal[row] = to[row] = 1;
    pc_ell_multiply(pattern, to, (struct pc_ell_product){diffusion, shares},
                    (struct pc_ell_product){0});
    for (int row = 0; row < count; row++) {
        shares[row] = 1 / shares[row];
        from[row] = row < pattern->count
                        ? log_albedo(&shading->light, map, log_colours, pattern->items[row])
                        : 0;
    }
    for (int pass = (int)pc_clampf(pc_square(ALBEDO_RADIUS / map->edge), 1, MAX_PASSES); pass > 0;
         pass--) {
        pc_ell_multiply(pattern, from, (struct pc_ell_product){diffusion, to},
                        (struct pc_ell_product){0});
        for (int row = 0; row < count; row++)
            from[row] = shares[row] * to[row];
    }
    PC_RESERVE(shading->albedos, count);
    for (int row = 0; row < pattern->count; row++)
        shading->albedos[pattern->items[row]] = from[row];
}

void pc_estimate_shading(struct pc_shading *shading, const struct pc_displacement_map *map,
                         const struct pc_appearance *appearance)
{
    compare_materials(shading, map, appearance);
    estimate_light(shading, map, appearance->log_colours);
    estimate_albedos(shading, map, appearance->log_colours);
}

void pc_add_shading_terms(struct pc_shading *shading, const struct pc_displacement_map *map,
                          const struct pc_appearance *appearance, float weight,
                          struct pc_triangle_terms *terms)
{
    float *residuals = shading->spare;
    for (int v = 0; v < map->mesh.vertex_count; v++)
        residuals[v] =
            log_albedo(&shading->light, map, appearance->log_colours, v) - shading->albedos[v];
    const struct pc_light light = shading->light;
    const struct pc_mesh *mesh = &map->mesh;
#pragma omp parallel for
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 gradients[3], normal = {0};
        float uniformity = 1, r = 0, row[3];
        for (int c = 0; c < 3; c++) {
            uniformity *= shading->affinity[map->laplacian.slots[t][c][0]];
            r += residuals[mesh->triangles[t].corner[c]] / 3;
            normal = pc_add_scaled(normal, mesh->normals[mesh->triangles[t].corner[c]], 1.0F / 3);
        }
        float area = uniformity > 0
                         ? pc_barycentric_gradients(mesh->positions, mesh->triangles[t], gradients)
                         : 0;
        if (area == 0)
            continue;
        pc_vec3 light_gradient = pc_add_scaled(light.linear, pc_apply(light.quadratic, normal), 2);
        float term_weight = weight * TERM_WEIGHT * light.confidence * uniformity * area /
                            pc_square(map->unit * NOISE) *
                            pc_cauchy_weight(r * r, pc_square(NOISE));
        for (int c = 0; c < 3; c++)
            row[c] = -map->unit * pc_dot(light_gradient, gradients[c]);
        for (int c = 0; c < 3; c++) {
            terms[t].diagonal[c] += term_weight * row[c] * row[c];
            terms[t].across[c] += term_weight * row[c] * row[(c + 1) % 3];
            terms[t].rhs[c] += term_weight * row[c] * r;
        }
    }
}
