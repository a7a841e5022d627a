#include "io/skeleton/skeleton_file.h"

#include "base/memory.h"
#include "io/file/writer.h"

/* Prints value / unit with the fewest digits that read back as the same float. */
static void print_number(struct pc_writer *out, char before, float value, double unit)
{
    char text[32];
    for (int digits = 6; digits <= 10; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value / unit);
        if ((float)(strtod(text, NULL) * unit) == value)
            break;
    }
    pc_print(out, "%c%s", before, text);
}

static void print_vector(struct pc_writer *out, char between, pc_vec3 vector)
{
    print_number(out, ' ', vector.x, 1);
    print_number(out, between, vector.y, 1);
    print_number(out, between, vector.z, 1);
}

static void print_dof(struct pc_writer *out, const struct pc_skeleton *skeleton, int index)
{
    const struct pc_dof *dof = &skeleton->dofs[index];
    double unit = dof->is_prismatic ? 1 : M_PI / 180;
    pc_print(out, "%s %s", dof->is_prismatic ? "slide" : "turn", skeleton->joints[dof->joint].name);
    print_vector(out, ',', dof->axis);
    if (isfinite(dof->high)) {
        print_number(out, ' ', dof->low, unit);
        print_number(out, ' ', dof->high, unit);
    }
    pc_print(out, " start");
    print_number(out, ' ', skeleton->start[index], unit);
    pc_print(out, "\n");
}

bool pc_write_skeleton(const char *path, const struct pc_skeleton *skeleton, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open_text(path, err);
    if (!out)
        return false;
    for (int j = 0; j < skeleton->joint_count; j++) {
        const struct pc_joint *joint = &skeleton->joints[j];
        pc_print(out, "joint %s %s", joint->name,
                 joint->parent < 0 ? "-" : skeleton->joints[joint->parent].name);
        print_vector(out, ' ', joint->rest);
        pc_print(out, "%s%s%s%s%s\n", joint->is_landmark ? " landmark" : "",
                 joint->is_trunk ? " trunk" : "", joint->is_foot ? " foot" : "",
                 joint->is_absent ? " absent" : "", joint->is_detected ? " detected" : "");
    }
    pc_print(out, "\n");
    for (int f = 0; f < skeleton->dof_count; f++)
        print_dof(out, skeleton, f);
    pc_print(out, "\n");
    for (int i = 0; i < skeleton->sphere_count; i++) {
        const struct pc_sphere *sphere = &skeleton->spheres[i];
        pc_print(out, "sphere %s", skeleton->joints[sphere->joint].name);
        print_vector(out, ' ', sphere->centre);
        print_number(out, ' ', sphere->radius, 1);
        print_vector(out, ' ', sphere->colour);
        pc_print(out, "\n");
    }
    return pc_writer_finish(out, err);
}
