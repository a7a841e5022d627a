/* In three cameras: a frame of the default surface method, and the energies of the outdoor paper's
 * two stages with their gradients. */
#include "../unit/puppet.h"
#include "bench.h"
#include "methods/pose/overlap.h"
#include "methods/surface/direct.h"

static void bench_default_method(struct bench *bench, struct puppet *puppet, struct pc_error *err)
{
    struct pc_surface_method *method =
        pc_direct_method(&puppet->skin, &puppet->cameras, PC_DIRECT_DEFAULTS, err);
    if (!method)
        return;
    struct pc_surface_task task = {.frame = &puppet->frame, .is_first = true};
    pc_vec3 *positions = PC_NEW(pc_vec3, puppet->skin.template.vertex_count);
    method->solve(method, &task, (float[PUPPET_DOFS]){0}, positions);
    task.is_first = false;
    while (bench_row(bench, "surface, a frame"))
        method->solve(method, &task, (float[PUPPET_DOFS]){0}, positions);
}

static void bench_paper_energies(struct bench *bench, struct puppet *puppet)
{
    struct pc_paper_energy energy;
    puppet_energy(puppet, &PC_PAPER_SURFACE_DEFAULTS, 0.01F, &energy);
    ptrdiff_t count = pc_paper_pose_at(&energy) + PUPPET_DOFS;
    float *zeros = PC_NEW(float, count), *gradient = PC_NEW(float, count);

    struct pc_paper_pose_params params = PC_PAPER_POSE_DEFAULTS;
    params.tolerance = 0.5F; /* or little of the pattern would match */
    float pose[PUPPET_DOFS] = {0}, confidences[2];
    struct pc_pose_method *method =
        pc_overlap_pose_method(&puppet->skin.body, &puppet->cameras, &params);
    method->solve(method, &(struct pc_pose_task){.frame = &puppet->frame}, pose, confidences);
    while (bench_row(bench, "paper: Stage I's energy"))
        pc_overlap_pose_energy(method, zeros, gradient);
    while (bench_row(bench, "paper: Stage II's energy"))
        pc_paper_energy_evaluate(&energy, zeros, gradient);
}

int main(void)
{
    struct puppet puppet;
    struct bench bench = {0};
    struct pc_error err = {0};
    puppet_make(&puppet, 50, 1600);
    bench_default_method(&bench, &puppet, &err);
    bench_paper_energies(&bench, &puppet);
    return pc_report("bench", &err);
}
