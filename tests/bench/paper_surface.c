/* The energies of the outdoor paper's two stages with their gradients, in three cameras. */
#include "../unit/puppet.h"
#include "bench.h"
#include "methods/pose/overlap.h"
#include "solve/ascent.h"

struct evaluation {
    pc_objective *energy;
    void *context;
    float *unknowns, *gradient;
};

static void evaluate(void *context)
{
    struct evaluation *evaluation = context;
    evaluation->energy(evaluation->context, evaluation->unknowns, evaluation->gradient);
}

static void bench_energy(const char *name, pc_objective *energy, void *context, ptrdiff_t count)
{
    struct evaluation evaluation = {energy, context, PC_NEW(float, count), PC_NEW(float, count)};
    bench_kernel(name, evaluate, &evaluation);
    PC_FREE(evaluation.unknowns, evaluation.gradient);
}

int main(void)
{
    struct puppet puppet;
    puppet_make(&puppet, 50, 1600);

    struct pc_paper_pose_params params = PC_PAPER_POSE_DEFAULTS;
    params.tolerance = 0.5F; /* or little of the pattern would match */
    float pose[PUPPET_DOFS] = {0}, confidences[2];
    struct pc_pose_method *method =
        pc_overlap_pose_method(&puppet.skin.body, &puppet.cameras, &params);
    method->solve(method, &(struct pc_pose_task){.frame = &puppet.frame}, pose, confidences);
    bench_energy("paper: Stage I's energy", pc_overlap_pose_energy, method, PUPPET_DOFS);
    method->free(method);

    struct pc_paper_energy energy;
    puppet_energy(&puppet, &PC_PAPER_SURFACE_DEFAULTS, 0.01F, &energy);
    bench_energy("paper: Stage II's energy", pc_paper_energy_evaluate, &energy,
                 pc_paper_pose_at(&energy) + PUPPET_DOFS);
    pc_paper_energy_free(&energy);
    puppet_free(&puppet);
}
