#include "io/camera/formats.h"

#include <stdio.h>
#include <unistr.h>

#include "base/memory.h"
#include "base/text.h"

bool pc_any_entry(const json_t *entries, bool (*test)(const json_t *entry))
{
    for (size_t i = 0; i < json_array_size(entries); i++)
        if (test(json_array_get(entries, i)))
            return true;
    return false;
}

static size_t without_extension(const char *name)
{
    static const char *const endings[] = {".png", ".jpg", ".jpeg", ".tif",  ".tiff",
                                          ".bmp", ".ppm", ".exr",  ".heic", ".dng",
                                          ".mp4", ".mov", ".avi",  ".mkv"};
    for (int i = 0; i < PC_COUNT(endings); i++)
        if (pc_ends_with(name, endings[i]))
            return strlen(name) - strlen(endings[i]);
    return strlen(name);
}

struct pc_exact_camera pc_camera_named(const struct pc_import *import, const char *name)
{
    enum { LONGEST = PC_NAME_SIZE - 16 }; /* with room for a number */
    const char *folder = strstr(name, "images/");
    name = folder && (folder == name || folder[-1] == '/') ? folder + strlen("images/") : name;
    name += strspn(name, "./#\" ");
    size_t length = without_extension(name);
    while (length > LONGEST || (length > 0 && (*name & 0xc0) == 0x80))
        name++, length--; /* paths differ at their ends */

    struct pc_exact_camera camera = {.name = "camera"};
    for (size_t i = 0; i < length; i++) {
        bool is_unfit = (unsigned char)name[i] <= ' ' || strchr(i ? "/\\," : "/\\,.#\"", name[i]);
        camera.name[i] = is_unfit ? '_' : name[i];
        camera.name[i + 1] = '\0';
    }
    for (char *at; (at = (char *)u8_check((uint8_t *)camera.name, strlen(camera.name))) ||
                   (at = strstr(camera.name, "\u00a0"));)
        *at = '_';
    char *end = strchr(camera.name, '\0');
    for (int number = import->cameras.count + 1; pc_exact_find(&import->cameras, camera.name) >= 0;
         number++)
        snprintf(end, PC_NAME_SIZE - LONGEST, "_%d", number);
    return camera;
}

bool pc_set_size(struct pc_exact_camera *camera, double width, double height, struct pc_error *err)
{
    if (width == 0 && height == 0)
        return true;
    if (!(width >= 1 && height >= 1 && width <= PC_MAX_IMAGE_SIDE && height <= PC_MAX_IMAGE_SIDE))
        return pc_fail(err,
                       "camera %s: a picture of %g x %g is outside the limits of 1 and %d a side",
                       camera->name, width, height, PC_MAX_IMAGE_SIDE);
    camera->width = (int)lround(width);
    camera->height = (int)lround(height);
    return true;
}

bool pc_set_intrinsics(struct pc_exact_camera *camera, const double *k, int stride,
                       struct pc_error *err)
{
    pc_dmat3 m = pc_dmat3_at(k, stride);
    if (m.x.z == 0 && m.y.z == 0 && m.z.x != 0) /* as MATLAB has it */
        m = pc_dtranspose(m);
    camera->fx = m.x.x, camera->skew = m.x.y, camera->cx = m.x.z;
    camera->fy = m.y.y, camera->cy = m.y.z;
    return fabs(m.y.x) + fabs(m.z.x) + fabs(m.z.y) + fabs(m.z.z - 1) < 1e-6 ||
           pc_fail(err, "camera %s: its matrix is not of the form fx s cx, 0 fy cy, 0 0 1",
                   camera->name);
}

bool pc_set_distortion(struct pc_exact_camera *c, const double *terms, int count,
                       struct pc_error *err)
{
    double *const ordinary[] = {&c->k1, &c->k2, &c->p1, &c->p2, &c->k3, &c->k4, &c->k5, &c->k6};
    double *const fisheye[] = {&c->k1, &c->k2, &c->k3, &c->k4};
    int known = c->is_fisheye ? PC_COUNT(fisheye) : PC_COUNT(ordinary);
    if (count < 0 || count > PC_MAX_DISTORTION_TERMS)
        return pc_fail(err, "camera %s: its distortion is not a list of up to %d numbers", c->name,
                       PC_MAX_DISTORTION_TERMS);
    for (int i = 0; i < count; i++)
        if (i < known)
            *(c->is_fisheye ? fisheye : ordinary)[i] = terms[i];
        else if (terms[i] != 0)
            return pc_fail(
                err, "camera %s has a lens model of %d coefficients (%s), which is not supported",
                c->name, count, c->is_fisheye ? "fisheye" : "thin prism or tilt");
    return true;
}

bool pc_make_rotation_exact(const struct pc_exact_camera *camera, pc_dmat3 *rotation,
                            struct pc_error *err)
{
    bool mirrors = pc_ddeterminant(*rotation) < 0;
    return pc_dmake_rotation(rotation) ||
           pc_fail(err, "camera %s: the matrix of its pose %s", camera->name,
                   mirrors ? "mirrors the world, which must be right-handed" : "is no rotation");
}

bool pc_set_pose(struct pc_exact_camera *camera, pc_dmat3 camera_from_world, pc_dvec3 translation,
                 struct pc_error *err)
{
    if (!pc_make_rotation_exact(camera, &camera_from_world, err))
        return false;
    camera->rotation = pc_drodrigues(camera_from_world);
    camera->translation = translation;
    return true;
}

/* RQ decomposition of K R: K is upper triangular, so Gram-Schmidt runs from the last row up. */
bool pc_set_projection(struct pc_exact_camera *c, const double p[12], struct pc_error *err)
{
    pc_dmat3 m = pc_dmat3_at(p, 4);
    double determinant = pc_ddeterminant(m), factor = copysign(1 / pc_dlength(m.z), determinant);
    if (!isnormal(determinant))
        return pc_fail(err, "camera %s: its matrix is no perspective projection", c->name);
    m = (pc_dmat3){pc_dscale(m.x, factor), pc_dscale(m.y, factor), pc_dscale(m.z, factor)};
    pc_dmat3 r = {.z = m.z};
    c->cy = pc_ddot(m.y, r.z);
    r.y = pc_dadd_scaled(m.y, r.z, -c->cy);
    c->fy = pc_dlength(r.y);
    r.y = pc_dscale(r.y, 1 / c->fy);
    r.x = pc_dcross(r.y, r.z);
    c->fx = pc_ddot(m.x, r.x), c->skew = pc_ddot(m.x, r.y), c->cx = pc_ddot(m.x, r.z);

    pc_dvec3 t = {.z = factor * p[11]};
    t.y = (factor * p[7] - c->cy * t.z) / c->fy;
    t.x = (factor * p[3] - c->skew * t.y - c->cx * t.z) / c->fx;
    return pc_set_pose(c, r, t, err);
}

bool pc_set_fields(struct pc_exact_camera *camera, const struct pc_camera_fields *fields,
                   struct pc_error *err)
{
    double size[2] = {0}, k[9], terms[PC_MAX_DISTORTION_TERMS], r[9], t[3];
    int rotation_count = pc_tree_numbers(fields->rotation, r, 9);
    const char *lacking =
        pc_tree_numbers(fields->matrix, k, 9) != 9        ? "a 3 x 3 matrix"
        : rotation_count != 3 && rotation_count != 9      ? "a rotation of 3 or 9 numbers"
        : pc_tree_numbers(fields->translation, t, 3) != 3 ? "a translation of 3 numbers"
        : fields->size && pc_tree_numbers(fields->size, size, 2) < 2 ? "a size of 2 numbers"
                                                                     : NULL;
    if (lacking)
        return pc_fail(err, "camera %s lacks %s", camera->name, lacking);
    int term_count = pc_tree_numbers(fields->distortion, terms, PC_MAX_DISTORTION_TERMS);
    camera->rotation = pc_dvec3_at(r);
    camera->translation = pc_dvec3_at(t);
    return pc_set_size(camera, size[0], size[1], err) && pc_set_intrinsics(camera, k, 3, err) &&
           pc_set_distortion(camera, terms, term_count, err) &&
           (rotation_count == 3 ||
            pc_set_pose(camera, pc_dmat3_at(r, 3), camera->translation, err));
}
