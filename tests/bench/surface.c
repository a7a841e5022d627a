/* One frame of the default surface method, in three cameras. */
#include "../unit/puppet.h"
#include "bench.h"
#include "methods/surface/direct.h"

struct fitting {
    struct pc_surface_method *method;
    struct pc_surface_task task;
    pc_vec3 *positions;
};

static void fit(void *context)
{
    struct fitting *fitting = context;
    float pose[PUPPET_DOFS] = {0};
    fitting->method->solve(fitting->method, &fitting->task, pose, fitting->positions);
    fitting->task.is_first = false;
}

int main(void)
{
    struct puppet puppet;
    struct pc_error err = {0};
    puppet_make(&puppet, 50, 1600);
    struct fitting fitting = {
        pc_direct_method(&puppet.skin, &puppet.cameras, PC_DIRECT_DEFAULTS, &err),
        {.frame = &puppet.frame, .is_first = true},
        PC_NEW(pc_vec3, puppet.skin.template.vertex_count)};
    if (fitting.method) {
        fit(&fitting);
        bench_kernel("surface, a frame", fit, &fitting);
        fitting.method->free(fitting.method);
    }
    free(fitting.positions);
    puppet_free(&puppet);
    return pc_report("surface", &err);
}
