/* pc-angles: write a person's joint angles, foot contacts and centre of mass. */
#include "apps/export/angles.h"

int main(int argc, char **argv)
{
    struct pc_posture_params params = PC_POSTURE_DEFAULTS;
    params.poses = "-";
    struct pc_angle_paths paths = {0};
    const struct pc_option options[] = {
        PC_REQUIRED("body", &params.body, "FILE", "a human skeleton"),
        PC_TEXT("poses", &params.poses, "PATH", "its poses, as pc-motion writes them"),
        PC_POSTURE_OPTIONS(&params),
        PC_FRAMES("frames", &params.frames, "only these frames"),
        PC_PLAYBACK_OPTIONS(&params.playback),
        PC_TEXT("csv", &paths.angles, "FILE", "write the angles here, with their confidences"),
        PC_TEXT("gait", &paths.gait, "FILE", "write the centre of mass and the foot contacts here"),
        PC_OUTPUT(&paths.motion, "the angles for OpenSim; with no file named, standard output"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-angles",
                                 .summary =
                                     "write joint angles, foot contacts and the centre of mass",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_postures postures = {0};
    struct pc_warnings warnings = {0};
    if (!paths.motion && !paths.angles && !paths.gait)
        paths.motion = "-";
    if (pc_postures_open(&postures, params, &err))
        pc_export_angles(&postures, paths, &warnings, &err);
    pc_postures_close(&postures);
    pc_warnings_report(&warnings, command.name, &err);
    return pc_report(command.name, &err);
}
