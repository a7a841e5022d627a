#include "driver/demo.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "driver/make.h"
#include "driver/result.h"
#include "io/take/take.h"

static bool film(const char *take, struct pc_error *err)
{
    char *tools = pc_program_folder(err), *program = tools ? pc_format("%s/pc-synth", tools) : NULL;
    char *arguments[] = {program, "--output", (char *)take,   "--frames",
                         "0-49",  "--give",   "video,plates", NULL};
    pid_t process;
    int status = 0,
        cause = program ? posix_spawn(&process, program, NULL, NULL, arguments, environ) : 0;
    if (cause)
        pc_fail(err, "%s: %s", program, strerror(cause));
    else if (program && (waitpid(process, &status, 0) < 0 || status != 0))
        pc_fail(err, "%s: the take could not be filmed", take);
    PC_FREE(tools, program);
    return !pc_failed(err);
}

bool pc_run_demo(struct pc_order *order, struct pc_error *err)
{
    char *take = pc_format("%s/take", order->out);
    order->recipe = &pc_studio_recipe;
    order->take = take;
    if (pc_check_result_place(order->out, take, err) &&
        (pc_take_holds(take, "calibration.txt") || film(take, err)) && pc_run_recipe(order, err))
        printf("The made-up take is in %s, and its meshes in %s/mesh.\nOpen %s/report.html in a "
               "browser.\n",
               take, order->out, order->out);
    order->take = NULL;
    free(take);
    return !pc_failed(err);
}
