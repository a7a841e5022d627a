/* pc-track: deform a template through a sequence of unrelated surfaces. */
#include "base/progress.h"
#include "io/mesh/ply.h"
#include "methods/track/icp.h"
#include "tracking/schedule.h"

static struct pc_icp_tracker *start(const char *template, const struct pc_schedule *schedule,
                                    struct pc_icp_params params, struct pc_error *err)
{
    struct pc_mesh mesh = {0}, moved = {0};
    struct pc_icp_tracker *tracker = NULL;
    if (pc_load_mesh(template, &mesh, err) && !(tracker = pc_icp_tracker_new(&mesh, params, err)))
        pc_fail_at(err, "%s", template);
    if (tracker && schedule->resume &&
        pc_icp_tracker_load(tracker, schedule->resume, pc_schedule_step(schedule), err) &&
        schedule->start &&
        pc_load_moved_template(schedule->start, pc_schedule_first(schedule), &mesh, &moved, err))
        pc_icp_tracker_restart(tracker, moved.positions);
    pc_mesh_free(&mesh);
    pc_mesh_free(&moved);
    return tracker;
}

int main(int argc, char **argv)
{
    struct pc_icp_params params = pc_icp_defaults(PC_METHOD_DEFAULT);
    const char *template = NULL, *input = "-", *output = "-";
    struct pc_schedule schedule = PC_DEFAULT_SCHEDULE;
    const struct pc_option options[] = {
        PC_REQUIRED("template", &template, "FILE", "the subject at the first frame"),
        PC_INPUT(&input, "hulls or scans: meshes, or points with normals"),
        PC_SCHEDULE_OPTIONS(&schedule, "meshes: where the template is in the first frame tracked"),
        PC_METHOD(&params.method),
        PC_LENGTH("patch-radius", &params.patch_radius, "along the surface; 0 goes by its size"),
        PC_NUMBER("stiffness", &params.stiffness, 0.001, 1000, "multiplies the rigidity energy"),
        PC_NUMBER("normal-angle", &params.normal_angle, 1, 180,
                  "most degrees between matched normals"),
        PC_NUMBER("outliers", &params.outlier_share, 0, 0.99,
                  "expected share of false surface; 0 trusts all"),
        PC_FLAG("predictions", &params.predictions, "match where a patch's neighbours put it too"),
        PC_NUMBER("momentum", &params.momentum, 0, 1,
                  "share of the last motion to start a frame with"),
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
    if (!pc_check_method(argc, argv, options, (enum pc_method)params.method, &err) ||
        !pc_check_schedule(&schedule, &err))
        return pc_report(command.name, &err);

    struct pc_mesh target = {0}, result = {0};
    struct pc_icp_tracker *tracker = start(template, &schedule, params, &err);
    struct pc_writer *out =
        pc_failed(&err) ? NULL : pc_schedule_mesh_writer(&schedule, output, &err);
    struct pc_mesh_stream *in = out ? pc_schedule_meshes(&schedule, input, false, &err) : NULL;
    struct pc_progress progress = pc_progress_start(command.name, schedule.frames);
    while (in && pc_read_mesh(in, &target, &err)) {
        if (!pc_icp_check_template(tracker, &target, &err))
            pc_fail_at(&err, "%s: frame %d", template, target.frame);
        else if (!pc_icp_track(tracker, &target, &result, &err))
            pc_fail_at(&err, "%s: frame %d", pc_mesh_stream_name(in), target.frame);
        if (pc_failed(&err) || !pc_write_mesh(out, &result, &err))
            break;
        pc_progress_step(&progress);
    }
    if (schedule.save && !pc_failed(&err))
        pc_icp_tracker_save(tracker, schedule.save, &err);

    pc_progress_finish(&progress);
    pc_writer_finish(out, &err);
    pc_mesh_stream_close(in);
    pc_icp_tracker_free(tracker);
    pc_mesh_free(&target);
    pc_mesh_free(&result);
    return pc_report(command.name, &err);
}
