#include "camera/exact.h"

#include "base/memory.h"

static const double LARGEST = 1e9; /* its square is still a float */

bool pc_exact_check(const struct pc_exact_camera *c, struct pc_error *err)
{
    if (!c->name[0] || strpbrk(c->name, "/,") || strchr(".#\"", c->name[0]))
        return pc_fail(err,
                       "the camera's name '%s' is empty, starts with a dot, a # or a quote, or has "
                       "a slash or comma",
                       c->name);
    pc_dvec3 r = c->rotation, t = c->translation;
    const double numbers[] = {c->fx, c->fy, c->cx, c->cy, c->skew, c->k1, c->k2,
                              c->p1, c->p2, c->k3, c->k4, c->k5,   c->k6, r.x,
                              r.y,   r.z,   t.x,   t.y,   t.z};
    for (int i = 0; i < PC_COUNT(numbers); i++)
        if (!(fabs(numbers[i]) <= LARGEST))
            return pc_fail(err, "camera %s: %g is not a usable number", c->name, numbers[i]);
    if (c->is_relative ? c->fx <= 0 : c->fx < 1 || c->fy < 1)
        return pc_fail(err, "camera %s: fx and fy are in pixels, and must be at least 1", c->name);
    return !c->is_fisheye || (c->p1 == 0 && c->p2 == 0 && c->k5 == 0 && c->k6 == 0) ||
           pc_fail(err, "camera %s: a fisheye lens has only k1 k2 k3 k4; p1 p2 k5 k6 must be 0",
                   c->name);
}

int pc_exact_find(const struct pc_exact_cameras *cameras, const char *name)
{
    for (int c = 0; c < cameras->count; c++)
        if (strcmp(cameras->items[c].name, name) == 0)
            return c;
    return -1;
}

bool pc_exact_add(struct pc_exact_cameras *cameras, const struct pc_exact_camera *camera,
                  struct pc_error *err)
{
    if (!pc_exact_check(camera, err))
        return false;
    if (pc_exact_find(cameras, camera->name) >= 0)
        return pc_fail(err, "a second camera named '%s'", camera->name);
    if (cameras->count == PC_MAX_LISTED_CAMERAS)
        return pc_fail(err, "more than %d cameras", PC_MAX_LISTED_CAMERAS);
    PC_RESERVE(cameras->items, cameras->count + 1);
    cameras->items[cameras->count++] = *camera;
    return true;
}

pc_dvec3 pc_exact_centre(const struct pc_exact_camera *camera)
{
    return pc_dapply(pc_dtranspose(pc_drotation(camera->rotation)),
                     pc_dscale(camera->translation, -1));
}

void pc_exact_place(struct pc_exact_camera *camera, pc_dmat3 camera_from_world, pc_dvec3 centre)
{
    camera->rotation = pc_drodrigues(camera_from_world);
    camera->translation = pc_dapply(pc_drotation(camera->rotation), pc_dscale(centre, -1));
}

void pc_exact_resize(struct pc_exact_camera *camera, int width, int height)
{
    if (camera->is_relative) {
        camera->fx *= width;
        camera->fy *= width;
        camera->cx = (width - 1) / 2.0;
        camera->cy = (height - 1) / 2.0;
        camera->is_relative = false;
    } else if (camera->width && (camera->width != width || camera->height != height)) {
        double scale_x = (double)width / camera->width, scale_y = (double)height / camera->height;
        camera->fx *= scale_x;
        camera->skew *= scale_x;
        camera->fy *= scale_y;
        camera->cx = (camera->cx + 0.5) * scale_x - 0.5;
        camera->cy = (camera->cy + 0.5) * scale_y - 0.5;
    }
    camera->width = width;
    camera->height = height;
}

/* In a quarter turn, (x, y) becomes (-y, x): for rays, for pixels from the middle, and for (p2,
 * p1). */
void pc_exact_turn(struct pc_exact_camera *camera, int quarters)
{
    const pc_dmat3 roll = {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
    for (int i = 0; i < quarters; i++) {
        const struct pc_exact_camera old = *camera;
        camera->width = old.height, camera->height = old.width;
        camera->fx = old.fy, camera->fy = old.fx;
        camera->cx = old.height - 1 - old.cy, camera->cy = old.cx;
        camera->p1 = old.p2, camera->p2 = 0 - old.p1;
        camera->rotation = pc_drodrigues(pc_dmultiply(roll, pc_drotation(old.rotation)));
        camera->translation = pc_dapply(roll, old.translation);
    }
}

void pc_exact_crop(struct pc_exact_camera *camera, int width, int height)
{
    camera->cx += (width - camera->width) / 2.0;
    camera->cy += (height - camera->height) / 2.0;
    camera->width = width;
    camera->height = height;
}

void pc_exact_transform(struct pc_exact_cameras *cameras, double scale, pc_dmat3 rotation,
                        pc_dvec3 shift)
{
    for (struct pc_exact_camera *c = cameras->items; c < cameras->items + cameras->count; c++)
        pc_exact_place(c, pc_dmultiply(pc_drotation(c->rotation), pc_dtranspose(rotation)),
                       pc_dadd_scaled(shift, pc_dapply(rotation, pc_exact_centre(c)), scale));
}

// clang-format off
struct pc_exact_camera pc_exact_of(const struct pc_camera *c)
{
    struct pc_exact_camera exact = {
        .width = c->width, .height = c->height,
        .fx = c->fx, .fy = c->fy, .cx = c->cx, .cy = c->cy, .skew = c->skew,
        .k1 = c->k1, .k2 = c->k2, .p1 = c->p1, .p2 = c->p2,
        .k3 = c->k3, .k4 = c->k4, .k5 = c->k5, .k6 = c->k6, .is_fisheye = c->is_fisheye,
        .rotation = pc_widened(pc_rodrigues(c->camera_from_world)),
        .translation = pc_widened(c->translation),
    };
    memcpy(exact.name, c->name, sizeof exact.name);
    return exact;
}

struct pc_camera pc_exact_rounded(const struct pc_exact_camera *c, pc_dvec3 origin)
{
    struct pc_camera camera = {
        .width = c->width, .height = c->height,
        .fx = (float)c->fx, .fy = (float)c->fy, .cx = (float)c->cx, .cy = (float)c->cy,
        .skew = (float)c->skew,
        .k1 = (float)c->k1, .k2 = (float)c->k2, .p1 = (float)c->p1, .p2 = (float)c->p2,
        .k3 = (float)c->k3, .k4 = (float)c->k4, .k5 = (float)c->k5, .k6 = (float)c->k6,
        .is_fisheye = c->is_fisheye,
        .camera_from_world = pc_rotation(pc_narrowed(c->rotation)),
        .translation = pc_narrowed(pc_dadd_scaled(c->translation, pc_dapply(pc_drotation(c->rotation), origin), 1)),
    };
    memcpy(camera.name, c->name, sizeof camera.name);
    pc_camera_prepare(&camera);
    return camera;
}
// clang-format on

struct pc_cameras pc_exact_round(const struct pc_exact_cameras *exact, pc_dvec3 origin)
{
    struct pc_cameras cameras = {exact->count, PC_NEW(struct pc_camera, exact->count)};
    for (int c = 0; c < cameras.count; c++)
        cameras.items[c] = pc_exact_rounded(&exact->items[c], origin);
    return cameras;
}
