#include "apps/synth/figure.h"

#include "apps/synth/figure_sdf.h"
#include "base/memory.h"
#include "math/noise.h"
#include "mesh/sdf.h"

/* A smaller skinning weight is not worth the time that it takes. */
static const float LEAST_WEIGHT = 1e-3F;

static void drop_faint_weights(float *weights)
{
    float sum = 0;
    for (int b = 0; b < PC_DANCER_BONES; b++)
        sum += weights[b] = pc_maxf(weights[b] - LEAST_WEIGHT, 0);
    for (int b = 0; b < PC_DANCER_BONES; b++)
        weights[b] /= sum;
}

static float distance_to_figure(const void *physique, pc_vec3 point)
{
    return pc_figure_sdf(physique, point);
}

void pc_figure_build(struct pc_figure *figure, const struct pc_physique *physique, float edge)
{
    figure->physique = *physique;
    pc_mesh_from_sdf((struct pc_sdf){distance_to_figure, physique}, PC_FIGURE_BOX, edge,
                     &figure->rest);
    PC_RESERVE(figure->weights, figure->rest.vertex_count);
#pragma omp parallel for
    for (int v = 0; v < figure->rest.vertex_count; v++) {
        pc_figure_skin_weights(physique, figure->rest.positions[v], figure->weights[v]);
        drop_faint_weights(figure->weights[v]);
    }
}

void pc_figure_free(struct pc_figure *figure)
{
    pc_mesh_free(&figure->rest);
    free(figure->weights);
}

/* Two trains of waves run round the skirt in opposite ways, and grow from the waist to the hem.
 * They fade across its underside, and so leave the legs alone. */
static pc_vec3 with_folds(pc_vec3 rest, float time, float relief)
{
    float drop = (PC_SKIRT_WAIST - rest.y) / (PC_SKIRT_WAIST - PC_SKIRT_HEM);
    if (relief == 0 || drop <= 0 || drop > 1.1F)
        return rest;
    float reach = pc_skirt_reach(rest), angle = atan2f(rest.x, rest.z);
    float on_cloth = pc_smoothstep(0.65F, 0.95F, reach) * pc_smoothstep(1.5F, 1.2F, reach);
    float wave = 0.7F * sinf(11 * angle + 1.2F * sinf(3 * angle + 1.3F * time) - 3.5F * time) +
                 0.3F * sinf(7 * angle + 2.5F * drop + 2.6F * time);
    return pc_add_scaled(rest, pc_unit((pc_vec3){rest.x, 0, rest.z}),
                         relief * on_cloth * pc_smoothstep(0, 0.9F, drop) * wave);
}

void pc_figure_pose(const struct pc_figure *figure, const struct pc_bone_transform *bones,
                    float time, float relief, pc_vec3 *positions)
{
#pragma omp parallel for
    for (int v = 0; v < figure->rest.vertex_count; v++) {
        pc_vec3 rest = with_folds(figure->rest.positions[v], time,
                                  figure->physique.trousers ? 0 : relief),
                sum = {0};
        rest = pc_physique_stretch(&figure->physique, rest);
        for (int b = 0; b < PC_DANCER_BONES; b++)
            if (figure->weights[v][b] > 0)
                sum = pc_add_scaled(sum, pc_bone_transform_point(&bones[b], rest),
                                    figure->weights[v][b]);
        positions[v] = sum;
    }
}
