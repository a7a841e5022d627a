#include "driver/demo.h"

#include <stdio.h>

#include "base/memory.h"
#include "driver/result.h"
#include "io/take/take.h"

static bool film(const char *take, struct pc_error *err)
{
    const char *const arguments[] = {"pc-synth", "--output", take,           "--frames",
                                     "0-49",     "--give",   "video,plates", NULL};
    struct pc_description nothing = {0};
    bool filmed = pc_description_read(&nothing, arguments, err);
    pc_description_free(&nothing);
    return filmed || pc_fail_at(err, "%s: the take could not be filmed", take);
}

bool pc_run_demo(struct pc_request *request, struct pc_error *err)
{
    char *take = pc_format("%s/take", request->out);
    request->take = take;
    if (pc_find_recipe("studio", &request->recipe, err) &&
        pc_check_result_place(request->out, take, err) &&
        (pc_take_holds(take, "calibration.txt") || film(take, err)) && pc_run_recipe(request, err))
        printf("The made-up take is in %s, and its meshes in %s/mesh.\nOpen %s/report.html in a "
               "browser.\n",
               take, request->out, request->out);
    request->take = NULL;
    free(take);
    return !pc_failed(err);
}
