/* A vertex's log brightness is its log albedo plus f(n), the light on its normal: a quadratic in n,
 * as distant light on a matt surface nearly is.
 *
 * Light. Two vertices a short walk apart, with the same chroma all the way, have the same albedo.
 * So the difference of their log brightness is that of f, which is linear in f's eight
 * coefficients.
 *
 * Albedo. Brightness less f(n), smoothed within each material. What the smoothing removes, r, is
 * taken for shading that the surface does not yet explain.
 *
 * Shape. A step s in the heights turns a triangle's normal by -grad s, so the triangle asks that
 * -grad f . grad s = r. That fixes the slope towards the light and leaves the other free. */
#include "methods/refine/shading.h"

#include "base/memory.h"
#include "solve/cholesky.h"

enum { COEFFICIENTS = 8, MOST_WALKS = 2000, WALK_STEPS = 4, FITS = 3, MOST_PASSES = 30 };

/* Differences of tone between neighbours that are surely of two materials. */
static const float LUMA_LIMIT = 0.25F, CHROMA_LIMIT = 0.06F;

/* Units over which the albedo is smoothed. Shading wider than this is left to the other terms. */
static const float ALBEDO_REACH = 20;

/* Of the log brightness; and for each square unit. Firmer, cast shadows become folds. */
static const float NOISE = 0.05F, FIRMNESS = 0.15F;

void pc_shading_free(struct pc_shading *shading)
{
    PC_FREE(shading->likeness, shading->albedos, shading->spare, shading->mixing.diagonal,
            shading->mixing.entries);
}

static void compare_materials(struct pc_shading *shading, const struct pc_displacement_map *relief,
                              const struct pc_appearance *appearance)
{
    const struct pc_csr *neighbours = &relief->neighbours;
    PC_RESERVE(shading->likeness, neighbours->start[neighbours->count] + 1);
    shading->likeness[neighbours->start[neighbours->count]] = 0;
    for (int v = 0; v < neighbours->count; v++)
        for (int i = neighbours->start[v]; i < neighbours->start[v + 1]; i++) {
            int other = neighbours->items[i];
            pc_vec3 d = pc_sub(appearance->tones[v], appearance->tones[other]);
            float unlike =
                pc_square(d.x / LUMA_LIMIT) + (d.y * d.y + d.z * d.z) / pc_square(CHROMA_LIMIT);
            shading->likeness[i] = appearance->weights[v] * appearance->weights[other] *
                                   pc_square(pc_maxf(1 - unlike, 0));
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

/* Each step goes on to the like neighbour that is farthest from the start. */
static struct walk walk_from(const struct pc_shading *shading,
                             const struct pc_displacement_map *relief, const pc_vec3 *tones,
                             int start)
{
    const struct pc_csr *neighbours = &relief->neighbours;
    const pc_vec3 *positions = relief->mesh.positions;
    int at = start;
    for (int step = 0; step < WALK_STEPS; step++) {
        int from = at;
        for (int i = neighbours->start[from]; i < neighbours->start[from + 1]; i++)
            if (shading->likeness[i] > 0.5F &&
                pc_distance_squared(positions[neighbours->items[i]], positions[start]) >
                    pc_distance_squared(positions[at], positions[start]))
                at = neighbours->items[i];
    }
    struct walk walk = {.brightening = tones[at].x - tones[start].x, .weight = at != start};
    light_basis(relief->mesh.normals[at], 1, walk.change);
    light_basis(relief->mesh.normals[start], -1, walk.change);
    return walk;
}

/* Least squares, reweighted so that a cast shadow or a change of albedo counts for little. */
static struct pc_light fit_light(const struct walk *walks, int count)
{
    const double ridge = 0.5, outlier = 0.08;
    double x[COEFFICIENTS] = {0}, left = 0, whole = 1e-9;
    for (int fit = 0; fit <= FITS; fit++) {
        double normal[COEFFICIENTS][COEFFICIENTS] = {{0}}, right[COEFFICIENTS] = {0};
        for (const struct walk *walk = walks; walk < walks + count; walk++) {
            double miss = walk->brightening;
            for (int i = 0; i < COEFFICIENTS; i++)
                miss -= x[i] * walk->change[i];
            double weight = walk->weight / (1 + miss * miss / (outlier * outlier));
            for (int i = 0; i < COEFFICIENTS; i++) {
                right[i] += weight * walk->change[i] * walk->brightening;
                for (int j = 0; j <= i; j++)
                    normal[i][j] += weight * walk->change[i] * walk->change[j];
            }
            left += (fit == FITS) * walk->weight * miss * miss;
            whole += (fit == FITS) * walk->weight * walk->brightening * walk->brightening;
        }
        for (int i = 0; i < COEFFICIENTS; i++)
            normal[i][i] += ridge;
        pc_cholesky_factorise(&normal[0][0], COEFFICIENTS);
        pc_cholesky_solve(&normal[0][0], COEFFICIENTS, right);
        PC_COPY(x, right, COEFFICIENTS);
    }
    float xy = (float)x[3] / 2, xz = (float)x[4] / 2, yz = (float)x[5] / 2, xx = (float)x[6],
          yy = (float)x[7];
    return (struct pc_light){{(float)x[0], (float)x[1], (float)x[2]},
                             {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, -xx - yy}},
                             pc_clampf((float)(1 - left / whole), 0, 1)};
}

static void estimate_light(struct pc_shading *shading, const struct pc_displacement_map *relief,
                           const pc_vec3 *tones)
{
    struct walk walks[MOST_WALKS];
    int count = 0, vertex_count = relief->mesh.vertex_count;
    for (int v = 0; v < vertex_count; v += vertex_count / MOST_WALKS + 1)
        walks[count++] = walk_from(shading, relief, tones, v);
    shading->light = fit_light(walks, count);
}

/* A vertex's log brightness, less the light on it. */
static float unlit(const struct pc_light *light, const struct pc_displacement_map *relief,
                   const pc_vec3 *tones, int v)
{
    pc_vec3 n = relief->mesh.normals[v];
    return tones[v].x - pc_dot(n, pc_add(light->linear, pc_apply(light->quadratic, n)));
}

static void estimate_albedos(struct pc_shading *shading, const struct pc_displacement_map *relief,
                             const pc_vec3 *tones)
{
    const struct pc_ell_pattern *slices = &relief->slices;
    int count = slices->padded_count;
    float *from = PC_RESERVE(shading->spare, 3 * count), *to = from + count, *shares = to + count;
    const struct pc_ell_matrix *mixing = &shading->mixing;
    pc_ell_matrix_set(&shading->mixing, slices, shading->likeness, 1);
    for (int row = 0; row < count; row++)
        mixing->diagonal[row] = to[row] = 1;
    pc_ell_multiply(slices, to, (struct pc_ell_product){mixing, shares},
                    (struct pc_ell_product){0});
    for (int row = 0; row < count; row++) {
        shares[row] = 1 / shares[row];
        from[row] =
            row < slices->count ? unlit(&shading->light, relief, tones, slices->items[row]) : 0;
    }
    for (int pass = (int)pc_clampf(pc_square(ALBEDO_REACH / relief->edge), 1, MOST_PASSES);
         pass > 0; pass--) {
        pc_ell_multiply(slices, from, (struct pc_ell_product){mixing, to},
                        (struct pc_ell_product){0});
        for (int row = 0; row < count; row++)
            from[row] = shares[row] * to[row];
    }
    PC_RESERVE(shading->albedos, count);
    for (int row = 0; row < slices->count; row++)
        shading->albedos[slices->items[row]] = from[row];
}

void pc_estimate_shading(struct pc_shading *shading, const struct pc_displacement_map *relief,
                         const struct pc_appearance *appearance)
{
    compare_materials(shading, relief, appearance);
    estimate_light(shading, relief, appearance->tones);
    estimate_albedos(shading, relief, appearance->tones);
}

void pc_add_shading_terms(struct pc_shading *shading, const struct pc_displacement_map *relief,
                          const struct pc_appearance *appearance, float weight,
                          struct pc_triangle_terms *terms)
{
    float *unexplained = shading->spare;
    for (int v = 0; v < relief->mesh.vertex_count; v++)
        unexplained[v] = unlit(&shading->light, relief, appearance->tones, v) - shading->albedos[v];
    const struct pc_light light = shading->light;
    const struct pc_mesh *mesh = &relief->mesh;
#pragma omp parallel for
    for (int t = 0; t < mesh->triangle_count; t++) {
        pc_vec3 gradients[3], normal = {0};
        float plainness = 1, r = 0, row[3];
        for (int c = 0; c < 3; c++) {
            plainness *= shading->likeness[relief->slots[t][c][0]];
            r += unexplained[mesh->triangles[t].corner[c]] / 3;
            normal = pc_add_scaled(normal, mesh->normals[mesh->triangles[t].corner[c]], 1.0F / 3);
        }
        float area = plainness > 0
                         ? pc_barycentric_gradients(mesh->positions, mesh->triangles[t], gradients)
                         : 0;
        if (area == 0)
            continue;
        pc_vec3 brighter = pc_add_scaled(light.linear, pc_apply(light.quadratic, normal), 2);
        float firmness = weight * FIRMNESS * light.trust * plainness * area /
                         pc_square(relief->unit) / (pc_square(NOISE) + r * r);
        for (int c = 0; c < 3; c++)
            row[c] = -relief->unit * pc_dot(brighter, gradients[c]);
        for (int c = 0; c < 3; c++) {
            terms[t].diagonal[c] += firmness * row[c] * row[c];
            terms[t].across[c] += firmness * row[c] * row[(c + 1) % 3];
            terms[t].pull[c] += firmness * row[c] * r;
        }
    }
}
