/* pc-stance: find the joints in a template that stands in an A or T pose. */
#include "base/memory.h"
#include "base/options.h"
#include "io/mesh/mesh_stream.h"
#include "io/skeleton/joints_file.h"
#include "io/skeleton/skeleton_file.h"
#include "methods/rig/find_joints.h"

int main(int argc, char **argv)
{
    const char *input = "-", *output = "-";
    const struct pc_option options[] = {
        PC_INPUT(&input, "a mesh of one person"),
        PC_OUTPUT(&output, "the joints, as in joints.txt"),
        PC_END,
    };
    struct pc_command command = {.name = "pc-stance",
                                 .summary =
                                     "find the joints in a template that stands in an A or T pose",
                                 .options = options};
    struct pc_error err = {0};
    if (!pc_parse_options(argc, argv, &command, &err))
        return pc_report(command.name, &err);

    struct pc_skeleton human = {0};
    struct pc_mesh template = {0};
    struct pc_landmarks joints = {0};
    if (pc_read_skeleton(NULL, &human, &err) && pc_load_mesh(input, &template, &err)) {
        if (pc_find_template_joints(&human, &template, &joints, &err))
            pc_write_joints(output, &joints, &err);
        else
            pc_fail_at(&err, "%s", strcmp(input, "-") == 0 ? "standard input" : input);
    }
    free(joints.items);
    pc_mesh_free(&template);
    pc_skeleton_free(&human);
    return pc_report(command.name, &err);
}
