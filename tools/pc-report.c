/* pc-report: make a page by which to judge a result. */
#include "apps/report/report.h"
#include "base/memory.h"
#include "io/camera/paths_file.h"

/* Cuts up a list such as "coarse=take/coarse,fit=work/fit". */
static bool add_files(const char *option, char *list, struct pc_report_file *files, int *count,
                      struct pc_error *err)
{
    for (char *path; (path = strsep(&list, ","));) {
        const char *name = strsep(&path, "=");
        if (!path || *count + 1 == PC_MOST_STAGES)
            return pc_fail_usage(err, "--%s wants up to %d of NAME=PATH, between commas", option,
                                 PC_MOST_STAGES - 1);
        files[(*count)++] = (struct pc_report_file){name, path};
    }
    return true;
}

int main(int argc, char **argv)
{
    struct pc_report_params params = {
        .frames = PC_ALL_FRAMES, .postures = PC_POSTURE_DEFAULTS, .megabytes = 30};
    const char *input = NULL, *name = "result", *earlier = NULL, *errors = NULL, *output = "-";
    const struct pc_option options[] = {
        PC_INPUT(&input, "the meshes: a file or a folder"),
        PC_TEXT("name", &name, "WORD", "of their stage"),
        PC_TEXT("earlier", &earlier, "NAME=PATH,...", "stages to compare them with"),
        PC_TEXT("poses", &params.poses, "PATH", "a skeleton's poses"),
        PC_TEXT("body", &params.body, "FILE", "the body that they belong to"),
        PC_POSTURE_OPTIONS(&params.postures),
        PC_TEXT("texture", &params.texture, "PATH",
                "of the meshes; of a folder, the first frame's"),
        PC_TEXT("masks", &params.masks, "PATH",
                "silhouettes to measure the fit by, in place of the pictures"),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&params.playback),
        PC_PATHS_OPTION(&params.paths),
        PC_TEXT("offsets", &params.offsets, "FILE", "the delays to show, in place of the take's"),
        PC_TEXT("errors", &errors, "NAME=FILE,...", "each calibrating stage's errors.tsv"),
        PC_TEXT("about", &params.about, "FILE",
                "NAME=value lines to list; TAKE and RECIPE make the title"),
        PC_TEXT("times", &params.times, "FILE", "a recipe's work/times.tsv"),
        PC_TEXT("work", &params.work, "FOLDER", "a recipe's work/, to list the run's warnings"),
        PC_TEXT("stages", &params.work_stages, "NAME,...", "list those of these stages only"),
        PC_NUMBER("megabytes", &params.megabytes, 2, 500, "the most that the page may take"),
        PC_OUTPUT(&output, "the page"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-report",
                                 .summary = "make a page by which to judge a result",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    char *list = earlier ? pc_format("%s", earlier) : NULL;
    char *errors_list = errors ? pc_format("%s", errors) : NULL;
    add_files("errors", errors_list, params.errors, &params.errors_count, &err);
    if (!params.poses != !params.body)
        pc_fail_usage(&err, "--poses and --body go together");
    else if (params.poses && strcmp(params.poses, "-") == 0)
        pc_fail_usage(&err, "--poses wants a file or a folder, which it can read twice");
    else if (input ? strcmp(input, "-") == 0 : !params.poses || earlier)
        pc_fail_usage(&err, "wants --input with a file or a folder, or --poses; see --help");
    else if (add_files("earlier", list, params.stages, &params.stage_count, &err) && input)
        params.stages[params.stage_count++] = (struct pc_report_file){name, input};
    if (!pc_failed(&err))
        pc_write_report(&params, output, &err);
    PC_FREE(list, errors_list);
    return pc_report(command.name, &err);
}
