#include "apps/check/contact_sheet.h"

#include "base/memory.h"
#include "io/take/given_subject.h"
#include "io/video/picture_sink.h"
#include "methods/hull/hull.h"
#include "render/viewer.h"

enum { SHEET_WIDTH = 2400, LEAST_PANEL = 160, LEAST_MARK = 5 };

static const float MARK_SIZE = 0.012F; /* of a picture's height */

/* Replaces each of the mesh's vertices by an octahedron. */
static void mark_points(struct pc_mesh *mesh, const struct pc_cameras *cameras)
{
    pc_vec3 corners[6];
    pc_triangle faces[8];
    for (int f = 0; f < 8; f++) {
        int x = f & 1, y = 2 + (f >> 1 & 1), z = 4 + (f >> 2);
        faces[f] =
            __builtin_parity((unsigned)f) ? (pc_triangle){{x, z, y}} : (pc_triangle){{x, y, z}};
    }
    struct pc_mesh marks = {0}, mark = {.vertex_count = 6,
                                        .triangle_count = 8,
                                        .positions = corners,
                                        .triangles = faces};
    for (int v = 0; v < mesh->vertex_count; v++) {
        float size = pc_maxf(MARK_SIZE * (float)cameras->items->height, LEAST_MARK) *
                     pc_cameras_pixel_size(cameras, mesh->positions[v]);
        for (int i = 0; i < 6; i++)
            corners[i] =
                pc_add_scaled(mesh->positions[v], (pc_vec3){i / 2 == 0, i / 2 == 1, i / 2 == 2},
                              i % 2 ? -size : size);
        pc_mesh_append(&marks, &mark);
    }
    pc_mesh_free(mesh);
    *mesh = marks;
}

static bool carve(const struct pc_take_summary *summary, struct pc_mesh *mesh)
{
    struct pc_error empty = {0};
    struct pc_hull *hull =
        summary->masks.count ? pc_hull_new(summary->cameras, pc_hull_defaults(), &empty) : NULL;
    bool is_carved =
        hull && pc_hull_carve(hull, &summary->masks, mesh, &empty) && mesh->triangle_count;
    pc_hull_free(hull);
    return is_carved;
}

static const char *find_subject(const struct pc_take_summary *summary, struct pc_mesh *mesh)
{
    for (enum pc_given_subject source = 0; source < PC_GIVEN_SUBJECT_COUNT; source++) {
        const char *name = pc_given_subject_name(summary->take, source);
        if (source == PC_GIVEN_JOINTS && carve(summary, mesh))
            return "the hull";
        if (!name || !pc_read_given_subject(summary->take, source, summary->frames.first, mesh,
                                            &(struct pc_error){0}))
            continue;
        if (source == PC_GIVEN_JOINTS)
            mark_points(mesh, summary->cameras);
        if (mesh->triangle_count)
            return name;
    }
    pc_mesh_free(mesh);
    pc_mesh_resize(mesh, 1, 0);
    mesh->positions[0] = pc_cameras_focus(summary->cameras);
    mark_points(mesh, summary->cameras);
    return "the point that the cameras look at";
}

const char *pc_draw_contact_sheet(const struct pc_take_summary *summary, const char *path,
                                  struct pc_error *err)
{
    struct pc_mesh mesh = {0};
    const char *subject = find_subject(summary, &mesh);
    const pc_colour tint = {255, 30, 170};
    mesh.has_colours = true;
    pc_mesh_resize(&mesh, mesh.vertex_count, mesh.triangle_count);
    for (int v = 0; v < mesh.vertex_count; v++)
        mesh.colours[v] = tint;
    int side = pc_max(SHEET_WIDTH / (int)ceilf(sqrtf((float)summary->cameras->count)), LEAST_PANEL);
    struct pc_viewer_params params = {.look = PC_LOOK_COLOURS,
                                      .opacity = 0.55F,
                                      .checker_size = NAN,
                                      .width = side,
                                      .height = side,
                                      .tiles = true,
                                      .follow.up = pc_cameras_up(summary->cameras)};
    struct pc_viewer *viewer = pc_viewer_new(&params, summary->cameras);
    const struct pc_image_set *behind = summary->pictures.count ? &summary->pictures
                                        : summary->masks.count  ? &summary->masks
                                                                : NULL;
    const struct pc_image_set *sheet = pc_viewer_draw(viewer, &mesh, behind, err);
    if (sheet)
        pc_save_picture(path, sheet->images, err);
    else
        pc_fail_at(err, "%s", path);
    pc_viewer_free(viewer);
    pc_mesh_free(&mesh);
    return pc_failed(err) ? NULL : subject;
}
