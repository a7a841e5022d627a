#include "bundle/uncertainty.h"

#include "base/memory.h"
#include "bundle/energy.h"
#include "bundle/parameters.h"
#include "math/statistics.h"

/* In median errors, and at least in sigmas. A Gaussian error in the plane passes the first once in
 * 500 times. */
static const float OUTLIER = 3;

static unsigned long long cell_of(const struct pc_exact_camera *camera, pc_vec2 pixel)
{
    const float last = PC_COVERAGE_CELLS - 1;
    int x = (int)pc_clampf(pixel.x * PC_COVERAGE_CELLS / (float)pc_max(camera->width, 1), 0, last);
    int y = (int)pc_clampf(pixel.y * PC_COVERAGE_CELLS / (float)pc_max(camera->height, 1), 0, last);
    return 1ULL << (y * PC_COVERAGE_CELLS + x);
}

static void measure(const struct pc_bundle *bundle, int camera, float *scratch,
                    struct pc_camera_errors *errors)
{
    const struct pc_exact_camera *own = &bundle->cameras[camera].camera;
    *errors = (struct pc_camera_errors){0};
    PC_COPY(errors->name, own->name, PC_NAME_SIZE);
    for (int i = 0; i < bundle->observation_count; i++)
        if (bundle->observations[i].camera == camera)
            scratch[errors->observation_count++] = bundle->observations[i].error;
    errors->median = pc_quantile(scratch, errors->observation_count, 0.5F);
    for (int i = 0; i < bundle->observation_count; i++) {
        const struct pc_bundle_observation *seen = &bundle->observations[i];
        if (seen->camera != camera)
            continue;
        bool is_inlier = seen->error < OUTLIER * fmax(errors->median, seen->sigma);
        errors->outlier_count += !is_inlier;
        errors->mean += is_inlier ? seen->error : 0;
        errors->coverage |= is_inlier ? cell_of(own, seen->pixel) : 0;
    }
    errors->mean /= pc_max(errors->observation_count - errors->outlier_count, 1);
}

/* The observations' true deviation, in their sigmas: from the median error, and allowing for what
 * the unknowns have absorbed. */
static double noise_of(const struct pc_bundle *bundle, float *scratch)
{
    const float median_on_line = 0.6745F, median_in_plane = 1.1774F;
    double rows = 0;
    for (int i = 0; i < bundle->observation_count; i++) {
        const struct pc_bundle_observation *seen = &bundle->observations[i];
        bool is_outline = seen->normal.x != 0 || seen->normal.y != 0;
        scratch[i] = seen->error / seen->sigma / (is_outline ? median_on_line : median_in_plane);
        rows += 2 - is_outline;
    }
    return pc_quantile(scratch, bundle->observation_count, 0.5F) *
           sqrt(rows / fmax(rows - bundle->system.unknown_count, rows / 10 + 1));
}

/* With the sigmas that the errors show. */
static bool factorise(struct pc_bundle *bundle, float *scratch)
{
    float noise =
        bundle->trusts_sigmas ? 1 : pc_clampf((float)noise_of(bundle, scratch), 0.01F, 100);
    for (int i = 0; i < bundle->observation_count; i++) {
        scratch[i] = bundle->observations[i].sigma;
        bundle->observations[i].sigma *= noise;
    }
    pc_bundle_energy(bundle, true);
    for (int i = 0; i < bundle->observation_count; i++)
        bundle->observations[i].sigma = scratch[i];
    return pc_block_equations_factorise(&bundle->system, 1e-12);
}

static void find_deviations(struct pc_bundle *bundle, int camera, bool is_definite,
                            double *deviations)
{
    const struct pc_block_equations *system = &bundle->system;
    double covariance[PC_CAMERA_PARAMETERS * PC_CAMERA_PARAMETERS];
    int block = bundle->camera_blocks[camera];
    int size = block < 0 ? 0 : system->starts[block + 1] - system->starts[block];
    if (size && is_definite)
        pc_block_equations_covariance(&bundle->system, system->starts[block], size, covariance);
    for (int p = 0, place = 0; size && p < PC_CAMERA_PARAMETERS; p++)
        if (bundle->spreads[camera][p] > 0)
            deviations[p] = is_definite ? sqrt(covariance[place++ * (size + 1)]) : INFINITY;
}

void pc_bundle_errors(struct pc_bundle *bundle, struct pc_camera_errors *errors)
{
    float *scratch = PC_NEW(float, bundle->observation_count);
    pc_bundle_assign_blocks(bundle);
    pc_bundle_energy(bundle, false);
    for (int c = 0; c < bundle->camera_count; c++)
        measure(bundle, c, scratch, &errors[c]);
    bool is_definite = factorise(bundle, scratch);
    for (int c = 0; c < bundle->camera_count; c++)
        find_deviations(bundle, c, is_definite, errors[c].deviations);
    free(scratch);
}

int pc_bundle_hold_undetermined(struct pc_bundle *bundle, enum pc_camera_parameter first,
                                enum pc_camera_parameter last)
{
    enum { MOST_STEPS = 30 };
    struct pc_camera_errors *errors = PC_NEW(struct pc_camera_errors, bundle->camera_count);
    int count = 0;
    pc_bundle_errors(bundle, errors);
    for (int c = 0; c < bundle->camera_count; c++) {
        double back[PC_CAMERA_PARAMETERS], step[PC_CAMERA_PARAMETERS] = {0};
        pc_parameter_difference(&bundle->priors[c], &bundle->cameras[c], back);
        for (unsigned p = first; p <= last; p++)
            if (errors[c].deviations[p] > bundle->spreads[c][p] / 2) {
                step[p] = back[p];
                bundle->spreads[c][p] = 0;
                count++;
            }
        pc_move_parameters(&bundle->cameras[c], step);
    }
    free(errors);
    if (count)
        pc_bundle_adjust(bundle, MOST_STEPS);
    return count;
}
