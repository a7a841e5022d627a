#include "camera/cameras.h"

#include "base/machine.h"
#include "base/memory.h"
#include "math/coverage.h"
#include "math/statistics.h"

void pc_cameras_free(struct pc_cameras *cameras)
{
    free(cameras->items);
    *cameras = (struct pc_cameras){0};
}

bool pc_cameras_have_paths(const struct pc_cameras *cameras)
{
    for (int c = 0; c < cameras->count; c++)
        if (cameras->items[c].path.count)
            return true;
    return false;
}

void pc_cameras_move(struct pc_cameras *cameras, int frame)
{
    for (int c = 0; c < cameras->count; c++)
        pc_camera_move(&cameras->items[c], frame);
}

void pc_cameras_use(struct pc_cameras *cameras, int frame)
{
    pc_cameras_move(cameras, frame);
    for (int c = 0; c < cameras->count; c++)
        pc_camera_leave_out(&cameras->items[c], pc_camera_has_gap_at(&cameras->items[c], frame));
}

void pc_cameras_at(const struct pc_cameras *cameras, int frame, struct pc_cameras *to)
{
    to->count = cameras->count;
    PC_RESERVE(to->items, to->count);
    PC_COPY(to->items, cameras->items, to->count);
    pc_cameras_move(to, frame);
}

int pc_cameras_find(const struct pc_cameras *cameras, const char *name)
{
    for (int c = 0; c < cameras->count; c++)
        if (strcmp(cameras->items[c].name, name) == 0)
            return c;
    return -1;
}

static void keep(struct pc_cameras *cameras, const bool *wanted)
{
    int kept = 0;
    for (int c = 0; c < cameras->count; c++)
        if (wanted[c])
            cameras->items[kept++] = cameras->items[c];
    cameras->count = kept;
}

bool pc_cameras_select(struct pc_cameras *cameras, const char *names, struct pc_error *err)
{
    if (!names || !*names)
        return true;
    bool wanted[PC_MAX_CAMERAS] = {false};
    char *list = pc_format("%s", names), *rest = list;
    for (char *space = list; (space = strchr(space, ' '));)
        *space = '_';
    for (char *name = strsep(&rest, ","); name; name = strsep(&rest, ",")) {
        int index = pc_cameras_find(cameras, name);
        if (index < 0)
            pc_fail_usage(err, "there is no camera '%s'; the first is '%s'", name,
                          cameras->items[0].name);
        else
            wanted[index] = true;
    }
    free(list);
    if (pc_failed(err))
        return false;
    keep(cameras, wanted);
    return true;
}

/* What is to be covered is each side of some places: the focus, and a ring round it. */
void pc_cameras_thin(struct pc_cameras *cameras, int most)
{
    enum { SIDES = 8, PLACES = SIDES + 1, ITEMS = SIDES * PLACES };
    const float ring = 0.4F;       /* of the cameras' distance */
    const float best_share = 0.5F; /* it takes a second camera to tell depth */
    if (cameras->count <= most || pc_cameras_have_paths(cameras))
        return;
    pc_vec3 focus = pc_cameras_focus(cameras), up = pc_cameras_up(cameras), sides[SIDES];
    float distance = 0, weights[ITEMS], *shares = PC_NEW(float, cameras->count *ITEMS);
    for (int c = 0; c < cameras->count; c++)
        distance += pc_distance(cameras->items[c].centre, focus) / (float)cameras->count;
    for (int s = 0; s < SIDES; s++)
        sides[s] =
            pc_apply(pc_rotation(pc_scale(up, 2 * PC_PI * (float)s / SIDES)), pc_perpendicular(up));
    for (int i = 0; i < ITEMS; i++) {
        pc_vec3 place =
            pc_add_scaled(focus, sides[i / SIDES % SIDES], i / SIDES < SIDES ? ring * distance : 0);
        weights[i] = 1;
        for (int c = 0; c < cameras->count; c++) {
            const struct pc_camera *camera = &cameras->items[c];
            float facing = pc_dot(sides[i % SIDES], pc_unit(pc_sub(camera->centre, place)));
            if (facing > 0 && pc_in_view(camera, pc_project(camera, place), 0))
                shares[c * ITEMS + i] = best_share * facing * facing;
        }
    }
    bool wanted[PC_MAX_CAMERAS] = {false};
    if (pc_choose_covering((struct pc_coverage){cameras->count, ITEMS, shares, weights}, most, 0,
                           wanted) == most)
        keep(cameras, wanted);
    free(shares);
}

char *pc_cameras_names(const struct pc_cameras *cameras)
{
    char *names = PC_NEW(char, cameras->count *PC_NAME_SIZE + 1), *end = names;
    for (int c = 0; c < cameras->count; c++)
        end = stpcpy(stpcpy(end, c ? "," : ""), cameras->items[c].name);
    return names;
}

double pc_cameras_pixels(const struct pc_cameras *cameras)
{
    double pixels = 0;
    for (int c = 0; c < cameras->count; c++)
        pixels += cameras->items[c].width * cameras->items[c].height;
    return pixels;
}

int pc_spare_frames(const struct pc_cameras *cameras)
{
    const double most_pixels = 40e6;
    return pc_thread_count() > 1 ? (int)(most_pixels / fmax(pc_cameras_pixels(cameras), 1)) : 0;
}

/* Minimises the sum of |(I - d d^T)(x - c)|^2 over axes d through centres c. Where the axes are
 * nearly parallel, a weak prior on a point ahead of each camera decides the depth. */
pc_vec3 pc_cameras_focus(const struct pc_cameras *cameras)
{
    const float prior = 1e-3F;
    pc_box centres = PC_EMPTY_BOX;
    for (int c = 0; c < cameras->count; c++)
        centres = pc_box_with(centres, cameras->items[c].centre);
    float ahead = cameras->count > 1 ? pc_distance(centres.low, centres.high) : 1;

    pc_mat3 normal = {0};
    pc_vec3 rhs = {0}, focus;
    for (int c = 0; c < cameras->count; c++) {
        pc_vec3 axis = cameras->items[c].camera_from_world.z;
        pc_mat3 across = pc_add_outer(PC_IDENTITY, pc_scale(axis, prior - 1), axis);
        normal = pc_mat3_add_scaled(normal, across, 1);
        rhs = pc_add(rhs, pc_apply(across, pc_add_scaled(cameras->items[c].centre, axis, ahead)));
    }
    return pc_solve3(normal, rhs, &focus) ? focus : centres.low;
}

float pc_cameras_pixel_size(const struct pc_cameras *cameras, pc_vec3 point)
{
    float sizes[PC_MAX_CAMERAS];
    for (int c = 0; c < cameras->count; c++)
        sizes[c] =
            pc_distance(cameras->items[c].centre, point) / pc_camera_focal(&cameras->items[c]);
    return pc_quantile(sizes, cameras->count, 0.5F);
}

/* Up is at a right angle to every level camera's x axis, however far the camera tilts down: solve
 * (sum x x^T + e I) up = the mean of the cameras' own ups. */
pc_vec3 pc_cameras_up(const struct pc_cameras *cameras)
{
    const float ridge = 0.02F;
    pc_mat3 sideways = pc_mat3_add_scaled((pc_mat3){0}, PC_IDENTITY, ridge * (float)cameras->count);
    pc_vec3 mean = {0}, up;
    for (int c = 0; c < cameras->count; c++) {
        pc_mat3 axes = cameras->items[c].camera_from_world;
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

pc_vec3 pc_stage_up(const struct pc_cameras *cameras)
{
    const float most_tilt = 25;
    return pc_nearby_axis(pc_cameras_up(cameras), most_tilt);
}
