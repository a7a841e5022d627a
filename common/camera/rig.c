#include "camera/rig.h"

#include "base/machine.h"
#include "base/memory.h"
#include "math/statistics.h"

void pc_rig_free(struct pc_rig *rig)
{
    free(rig->cameras);
    *rig = (struct pc_rig){0};
}

int pc_rig_find(const struct pc_rig *rig, const char *name)
{
    for (int c = 0; c < rig->count; c++)
        if (strcmp(rig->cameras[c].name, name) == 0)
            return c;
    return -1;
}

bool pc_rig_select(struct pc_rig *rig, const char *names, struct pc_error *err)
{
    if (!names || !*names)
        return true;
    bool wanted[PC_MAX_CAMERAS] = {false};
    char *list = pc_format("%s", names), *rest = list;
    for (char *space = list; (space = strchr(space, ' '));)
        *space = '_';
    for (char *name = strsep(&rest, ","); name; name = strsep(&rest, ",")) {
        int index = pc_rig_find(rig, name);
        if (index < 0)
            pc_fail_usage(err, "there is no camera '%s'; the first is '%s'", name,
                          rig->cameras[0].name);
        else
            wanted[index] = true;
    }
    free(list);
    if (pc_failed(err))
        return false;
    int kept = 0;
    for (int c = 0; c < rig->count; c++)
        if (wanted[c])
            rig->cameras[kept++] = rig->cameras[c];
    rig->count = kept;
    return true;
}

char *pc_rig_names(const struct pc_rig *rig)
{
    char *names = PC_NEW(char, rig->count *PC_NAME_SIZE + 1), *end = names;
    for (int c = 0; c < rig->count; c++)
        end = stpcpy(stpcpy(end, c ? "," : ""), rig->cameras[c].name);
    return names;
}

double pc_rig_pixels(const struct pc_rig *rig)
{
    double pixels = 0;
    for (int c = 0; c < rig->count; c++)
        pixels += rig->cameras[c].width * rig->cameras[c].height;
    return pixels;
}

int pc_spare_frames(const struct pc_rig *rig)
{
    const double most_pixels = 40e6;
    return pc_thread_count() > 1 ? (int)(most_pixels / fmax(pc_rig_pixels(rig), 1)) : 0;
}

/* Minimises the sum of |(I - d d^T)(x - c)|^2 over axes d through centres c. Where the axes are
 * nearly parallel, a faint pull towards a point ahead of each camera decides the depth. */
pc_vec3 pc_rig_focus(const struct pc_rig *rig)
{
    const float pull = 1e-3F;
    pc_box centres = PC_EMPTY_BOX;
    for (int c = 0; c < rig->count; c++)
        centres = pc_box_with(centres, rig->cameras[c].centre);
    float ahead = rig->count > 1 ? pc_distance(centres.low, centres.high) : 1;

    pc_mat3 normal = {0};
    pc_vec3 right = {0}, focus;
    for (int c = 0; c < rig->count; c++) {
        pc_vec3 axis = rig->cameras[c].camera_from_world.z;
        pc_mat3 across = pc_add_outer(PC_IDENTITY, pc_scale(axis, pull - 1), axis);
        normal = pc_mat3_add_scaled(normal, across, 1);
        right = pc_add(right, pc_apply(across, pc_add_scaled(rig->cameras[c].centre, axis, ahead)));
    }
    return pc_solve3(normal, right, &focus) ? focus : centres.low;
}

float pc_rig_pixel_size(const struct pc_rig *rig, pc_vec3 point)
{
    float sizes[PC_MAX_CAMERAS];
    for (int c = 0; c < rig->count; c++)
        sizes[c] = pc_distance(rig->cameras[c].centre, point) / pc_camera_focal(&rig->cameras[c]);
    return pc_quantile(sizes, rig->count, 0.5F);
}

/* Up is at a right angle to every level camera's x axis, however far the camera tilts down: solve
 * (sum x x^T + e I) up = the mean of the cameras' own ups. */
pc_vec3 pc_rig_up(const struct pc_rig *rig)
{
    const float slack = 0.02F;
    pc_mat3 sideways = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, slack * (float)rig->count);
    pc_vec3 mean = {0}, up;
    for (int c = 0; c < rig->count; c++) {
        pc_mat3 axes = rig->cameras[c].camera_from_world;
        sideways = pc_add_outer(sideways, axes.x, axes.x);
        mean = pc_sub(mean, axes.y);
    }
    return pc_solve3(sideways, mean, &up) && pc_length(up) > 0 ? pc_unit(up) : (pc_vec3){0, 1, 0};
}

bool pc_parse_axis(const char *text, pc_vec3 *direction)
{
    float sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    if (*text < 'x' || *text > 'z' || text[1])
        return false;
    *direction =
        (pc_vec3){*text == 'x' ? sign : 0, *text == 'y' ? sign : 0, *text == 'z' ? sign : 0};
    return true;
}

pc_vec3 pc_nearby_axis(pc_vec3 direction, float degrees)
{
    pc_vec3 axis = {roundf(direction.x), roundf(direction.y), roundf(direction.z)};
    bool is_near = pc_dot(axis, axis) == 1 && pc_dot(axis, direction) > cosf(pc_radians(degrees));
    return is_near ? axis : direction;
}

pc_vec3 pc_stage_up(const struct pc_rig *rig)
{
    const float most_tilt = 25;
    return pc_nearby_axis(pc_rig_up(rig), most_tilt);
}
