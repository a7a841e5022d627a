/* In one channel, view i films patch p with the log ratio r_pi to the consensus. The log gains g
 * minimise
 *     sum_p sum_i w_pi (r_pi + g_i - m_p)^2  +  ALIKE sum_i W_i (a_i + g_i - mean a)^2,
 * where w is the projection's robust weight, W_i its sum over a view, and a_i the view's mean log
 * level. Each m_p is a weighted mean, and eliminating them leaves a small dense system.
 *
 * The second term says that a subject looks about as bright from all round. It matters only where
 * cameras hardly overlap, as when some stand in front and the rest behind. */
#include "methods/texture/exposure.h"

#include "base/memory.h"
#include "solve/cholesky.h"

static const float ALIKE = 0.01F;
static const float CLIPPED = 250 + PC_BLACK_LEVEL;
static const float LEAST_SUPPORT = 1e-4F;
static const double RIDGE = 1e-3; /* for a view that shows next to nothing */

struct equations {
    int size;
    double *matrix, rhs[PC_MOST_VIEWS];
    double totals[PC_MOST_VIEWS], levels[PC_MOST_VIEWS]; /* W, and W a */
};

static void add_group(struct equations *equations, const struct pc_texture_projection *projections,
                      int count, int channel)
{
    float weights[PC_MOST_VIEWS], ratios[PC_MOST_VIEWS], total = 0, sum = 0;
    int views[PC_MOST_VIEWS], kept = 0;
    for (const struct pc_texture_projection *one = projections; one < projections + count; one++) {
        float filmed = pc_component(one->filmed, channel);
        float agreed = pc_component(one->agreed, channel);
        if (one->support < LEAST_SUPPORT || filmed > CLIPPED)
            continue;
        views[kept] = one->view;
        ratios[kept] = logf(filmed / agreed);
        total += weights[kept] = one->support * agreed / 255; /* a dark ratio is noisy */
        sum += weights[kept] * ratios[kept];
        equations->totals[one->view] += weights[kept];
        equations->levels[one->view] += weights[kept++] * logf(filmed);
    }
    for (int i = 0; i < kept; i++) {
        double *row = &equations->matrix[views[i] * equations->size];
        float share = weights[i] / total;
        for (int k = 0; k <= i; k++)
            row[views[k]] -= share * weights[k];
        row[views[i]] += weights[i];
        equations->rhs[views[i]] += weights[i] * (sum / total - ratios[i]);
    }
}

static void solve(struct equations *equations, float *gains)
{
    int size = equations->size;
    double total = RIDGE, level = 0, mean = 0;
    for (int i = 0; i < size; i++) {
        total += equations->totals[i];
        level += equations->levels[i];
    }
    for (int i = 0; i < size; i++) {
        equations->matrix[i * size + i] += ALIKE * equations->totals[i] + RIDGE;
        equations->rhs[i] += ALIKE * (equations->totals[i] * level / total - equations->levels[i]);
    }
    if (pc_cholesky_factorise(equations->matrix, size))
        pc_cholesky_solve(equations->matrix, size, equations->rhs);
    else
        PC_ZERO(equations->rhs, PC_MOST_VIEWS);
    for (int i = 0; i < size; i++)
        mean += equations->rhs[i] / size;
    for (int i = 0; i < size; i++)
        gains[i] = expf((float)(equations->rhs[i] - mean));
}

void pc_find_exposures(const struct pc_alignment *alignment, const struct pc_views *views,
                       bool within_frames, pc_vec3 *gains)
{
    float found[3][PC_MOST_VIEWS];
#pragma omp parallel for
    for (int channel = 0; channel < 3; channel++) {
        struct equations equations = {views->count,
                                      .matrix = PC_NEW(double, views->count * views->count)};
        for (int p = 0; p < alignment->patches.count; p++) {
            const struct pc_texture_projection *all = alignment->projections[p].items;
            for (int first = 0, end = 0, count = alignment->projections[p].count; end < count;
                 first = end) {
                while (end < count && (!within_frames || views->items[all[end].view].pose ==
                                                             views->items[all[first].view].pose))
                    end++;
                add_group(&equations, &all[first], end - first, channel);
            }
        }
        solve(&equations, found[channel]);
        free(equations.matrix);
    }
    for (int i = 0; i < views->count; i++)
        gains[i] = (pc_vec3){found[0][i], found[1][i], found[2][i]};
}
