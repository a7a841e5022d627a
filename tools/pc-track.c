/* pc-track: deform a template through a sequence of unrelated surfaces. */
#include "io/file/folder.h"
#include "methods/track/icp.h"
#include "tracking/run.h"

int main(int argc, char **argv)
{
    struct pc_icp_params params = pc_icp_defaults(PC_METHOD_DEFAULT);
    const char *template = NULL, *input = "-", *output = "-";
    struct pc_source source = {0};
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    const struct pc_option options[] = {
        PC_REQUIRED("template", &template, "FILE", "the subject at the first frame"),
        PC_INPUT(&input, "hulls or scans: meshes, or points with normals"),
        PC_TEXT("tracks", &source.joint_window.path, "FILE",
                "people's joints in the world, to guide their limbs", PC_FOR_DEFAULT),
        PC_SCHEDULE_OPTIONS(&schedule, "meshes: where the template is in the first frame tracked"),
        PC_NUMBER("fps", &source.rate, 0, 2000, "frames a second, for the momentum; 0 is 25"),
        PC_METHOD(&params.method),
        PC_LENGTH("patch-radius", &params.patch_radius, "along the surface; 0 goes by its size"),
        PC_NUMBER("stiffness", &params.stiffness, 0.001, 1000, "multiplies the rigidity energy"),
        PC_NUMBER("normal-angle", &params.normal_angle, 1, 180,
                  "most degrees between matched normals"),
        PC_NUMBER("outliers", &params.outlier_share, 0, 0.99,
                  "expected share of false surface; 0 trusts all"),
        PC_FLAG("predictions", &params.predictions, "match where a patch's neighbours put it too"),
        PC_NUMBER("momentum", &params.momentum, 0, 1,
                  "share of the velocity that is kept over 1/25 s"),
        PC_NUMBER("colour", &params.colour, 0, 100, "weight of colour, if the input has it"),
        PC_FLAG("rough", &params.is_rough, "only the coarse rounds, for a first pass",
                PC_FOR_DEFAULT),
        PC_OUTPUT(&output, "the template in each frame"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-track",
                                 .summary = "follow unrelated surfaces with one mesh",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);
    params = pc_icp_defaults((enum pc_method)params.method);
    pc_parse_options(argc, argv, &command, &err);
    if (pc_is_pipe(source.joint_window.path))
        pc_fail_usage(&err, "--tracks is read more than once, so it must be a file or a folder");
    if (pc_failed(&err) ||
        !pc_check_method(argc, argv, options, (enum pc_method)params.method, &err) ||
        !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);

    struct pc_mesh mesh = {0};
    struct pc_tracker *tracker = NULL;
    source.backwards = schedule.backwards;
    if (pc_load_mesh(template, &mesh, &err) &&
        (tracker = pc_icp_tracker_new(&mesh, template, params, &err)) &&
        pc_source_open_scans(&source, input, schedule.frames, &err))
        pc_run_tracker(command.name, tracker, &source, &schedule,
                       (struct pc_sink_paths){.meshes = output}, &err);
    pc_tracker_free(tracker);
    pc_source_close(&source);
    pc_mesh_free(&mesh);
    return pc_report(command.name, &err);
}
