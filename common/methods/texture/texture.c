/* Texture baking: a UV atlas (atlas.c) unless the mesh has one; key frames spread over the take
 * (key_frames.c); their views, less the background (views.c); those aligned in place and in colour
 * (align.c); and their robust blend at each texel (bake.c). */
#include "methods/texture/texture.h"

#include "base/memory.h"
#include "io/file/folder.h"
#include "mesh/hide.h"
#include "mesh/weld.h"
#include "methods/texture/atlas.h"
#include "methods/texture/bake.h"
#include "methods/texture/key_frames.h"
#include "methods/texture/maps.h"

/* Past this many frames, to seek in a folder of chunks is likely quicker than to read on. */
enum { LONGEST_SKIP = 50 };

/* The views are held in memory, so there are at most so many, with about so many pixels. Past
 * that, each frame is seen by only some of the cameras, though never fewer than the last. */
static const float USUAL_VIEWS = 96, MOST_PIXELS = 24e6F, LEAST_CAMERAS = 6;
static const float BOX_IN_AREAS = 1.2F; /* the box round a subject, against its surface */

struct source {
    const char *path;
    enum pc_footage_kind kind;
    struct pc_footage *footage;
    struct pc_image_set views;
};

struct pc_texturer {
    const struct pc_texture_params *params;
    struct pc_cameras cameras; /* in the frame that is being painted */
    struct pc_mesh mesh;       /* with the UVs, in the pose that is being painted */
    struct pc_mesh shown;      /* the latest, with its absent pieces hidden */
    bool is_shown;             /* unless all of them are absent */
    int first_frame;
    struct pc_views views;
    struct pc_baker baker;
    struct pc_key_frames keys;
    struct source pictures, masks;
};

struct pc_texturer *pc_texturer_new(const struct pc_texture_params *params,
                                    const struct pc_cameras *cameras)
{
    struct pc_texturer *texturer = PC_NEW(struct pc_texturer, 1);
    *texturer =
        (struct pc_texturer){.params = params,
                             .pictures = {.path = params->pictures, .kind = PC_FOOTAGE_PICTURES},
                             .masks = {.path = params->masks, .kind = PC_FOOTAGE_MASKS}};
    pc_cameras_at(cameras, params->frames.first, &texturer->cameras);
    return texturer;
}

void pc_texturer_free(struct pc_texturer *texturer)
{
    if (!texturer)
        return;
    pc_footage_close(texturer->pictures.footage);
    pc_footage_close(texturer->masks.footage);
    pc_image_set_free(&texturer->pictures.views);
    pc_image_set_free(&texturer->masks.views);
    pc_key_frames_free(&texturer->keys);
    pc_baker_free(&texturer->baker);
    pc_views_free(&texturer->views);
    pc_mesh_free(&texturer->mesh);
    pc_mesh_free(&texturer->shown);
    pc_cameras_free(&texturer->cameras);
    free(texturer);
}

/* From the mesh's frame on. */
static bool open_source(const struct pc_texturer *texturer, struct source *source,
                        struct pc_error *err)
{
    const struct pc_texture_params *params = texturer->params;
    struct pc_span frames = {texturer->mesh.frame, params->frames.last};
    pc_footage_close(source->footage);
    source->footage = pc_footage_open_either(params->take, source->path, source->kind,
                                             &texturer->cameras, frames, err);
    pc_footage_defer_conversion(source->footage);
    source->views.frame = frames.first;
    return source->footage != NULL;
}

/* Exporters split vertices along UV seams. The triangles here use the first of each set, so that
 * warps, gains and inpainting run across. */
static void join_seams(struct pc_mesh *mesh)
{
    struct pc_mesh welded = {0};
    int *welded_vertex = PC_NEW(int, mesh->vertex_count), *first = PC_NEW(int, mesh->vertex_count);
    pc_mesh_weld(mesh, &welded, welded_vertex);
    for (int v = mesh->vertex_count - 1; v >= 0; v--)
        first[welded_vertex[v]] = v;
    for (int t = 0; t < mesh->triangle_count; t++)
        for (int c = 0; c < 3; c++)
            mesh->triangles[t].corner[c] = first[welded_vertex[mesh->triangles[t].corner[c]]];
    pc_mesh_free(&welded);
    PC_FREE(welded_vertex, first);
}

static bool lay_out(struct pc_texturer *texturer, const struct pc_mesh *first, struct pc_error *err)
{
    const struct pc_texture_params *params = texturer->params;
    struct pc_mesh *mesh = &texturer->mesh;
    pc_mesh_copy(mesh, first);
    join_seams(mesh);
    texturer->first_frame = first->frame;
    if (!open_source(texturer, &texturer->pictures, err))
        return false;
    pc_footage_prefetch(texturer->pictures.footage);
    mesh->has_uvs = !params->new_atlas && pc_uv_area(mesh) > 0;
    int size = params->size ? pc_max(params->size, PC_LEAST_TEXTURE_SIZE)
                            : pc_suitable_texture_size(&texturer->cameras, mesh);
    struct pc_heads guessed = {0};
    if (!params->heads.count)
        pc_heads_of_shape(&guessed, mesh, pc_stage_up(&texturer->cameras));
    const struct pc_heads *heads = params->heads.count ? &params->heads : &guessed;
    if (!mesh->has_uvs)
        pc_make_atlas(mesh, size, heads);
    if (!params->size) /* the gutters of many charts may have taken more room than usual */
        size = pc_max(size, pc_suitable_texture_size(&texturer->cameras, mesh));
    pc_mesh_update_normals(mesh);
    pc_baker_init(&texturer->baker, mesh, size,
                  pc_cameras_pixel_size(&texturer->cameras, pc_mesh_middle(mesh)), heads);
    free(guessed.items);
    return true;
}

bool pc_texturer_add(struct pc_texturer *texturer, struct pc_mesh *mesh, const bool *is_absent,
                     const char *source, struct pc_error *err)
{
    struct pc_mesh *own = &texturer->mesh;
    bool is_first = !texturer->baker.colours;
    if (is_first && !isnormal(pc_mesh_area(mesh)))
        pc_fail(err, "the mesh needs triangles with some area");
    else if (!is_first && !pc_mesh_same_topology(mesh, &texturer->shown))
        pc_fail(err, "its triangles are not those of frame %d", texturer->first_frame);
    else if (!is_first && mesh->frame <= own->frame)
        pc_fail(err, "it comes after frame %d; frames must rise", own->frame);
    if (pc_failed(err))
        return pc_fail_at(err, "%s: frame %d", source, mesh->frame);
    if (is_first && !lay_out(texturer, mesh, err))
        return false;
    own->frame = mesh->frame;
    PC_COPY(own->positions, mesh->positions, mesh->vertex_count);
    pc_mesh_copy(&texturer->shown, mesh);
    texturer->is_shown = !is_absent || pc_mesh_hide(&texturer->shown, is_absent);
    if (texturer->is_shown)
        pc_key_frames_offer(&texturer->keys, &texturer->shown);
    mesh->has_uvs = true;
    PC_RESERVE(mesh->uvs, 3 * mesh->triangle_count);
    PC_COPY(mesh->uvs, own->uvs, 3 * mesh->triangle_count);
    return true;
}

static bool read_views(const struct pc_texturer *texturer, struct source *source,
                       struct pc_error *err)
{
    int frame = texturer->mesh.frame;
    bool can_seek = source->path && pc_is_folder(source->path);
    if (!source->footage || (can_seek && frame > source->views.frame + LONGEST_SKIP))
        open_source(texturer, source, err);
    return source->footage && pc_footage_read_at(source->footage, frame, &source->views, err);
}

/* Of the mesh's frame. */
static bool add_views(struct pc_texturer *texturer, int stride, const pc_vec3 *velocities,
                      struct pc_error *err)
{
    struct source *masks = texturer->masks.path ? &texturer->masks : NULL;
    if (!read_views(texturer, &texturer->pictures, err) ||
        (masks && !read_views(texturer, masks, err)))
        return false;
    pc_cameras_use(&texturer->cameras, texturer->mesh.frame);
    pc_views_add(&texturer->views, &texturer->cameras, stride, &texturer->mesh, velocities,
                 &texturer->pictures.views, masks ? &masks->views : NULL);
    return true;
}

static const struct pc_image *bake(struct pc_texturer *texturer, const char *source,
                                   struct pc_error *err)
{
    if (texturer->views.pose_count && !texturer->views.count) {
        pc_fail_unseen(&texturer->mesh, err);
        pc_fail_at(err, "%s: frame %d", source, texturer->mesh.frame);
        return NULL;
    }
    pc_views_finish(&texturer->views);
    pc_bake(&texturer->baker, &texturer->mesh, &texturer->views);
    return &texturer->baker.texture;
}

const struct pc_image *pc_texture_of_frame(struct pc_texturer *texturer, const char *source,
                                           struct pc_error *err)
{
    PC_COPY(texturer->mesh.positions, texturer->shown.positions, texturer->mesh.vertex_count);
    pc_mesh_update_normals(&texturer->mesh);
    pc_views_clear(&texturer->views);
    int stride = (texturer->cameras.count - 1) / PC_MOST_VIEWS + 1;
    return !texturer->is_shown || add_views(texturer, stride, NULL, err)
               ? bake(texturer, source, err)
               : NULL;
}

static float affordable_views(const struct pc_cameras *cameras, const struct pc_mesh *mesh)
{
    float pixel_size = pc_cameras_pixel_size(cameras, pc_mesh_middle(mesh));
    float pixels = pc_minf(BOX_IN_AREAS * pc_mesh_area(mesh) / pc_square(pixel_size),
                           (float)pc_cameras_pixels(cameras) / (float)cameras->count);
    return pc_minf(MOST_PIXELS / pixels, USUAL_VIEWS);
}

const struct pc_image *pc_texture_of_take(struct pc_texturer *texturer, const char *source,
                                          struct pc_error *err)
{
    struct pc_key_frames *keys = &texturer->keys;
    struct pc_mesh *mesh = &texturer->mesh;
    float views = affordable_views(&texturer->cameras, mesh);
    float cameras = (float)texturer->cameras.count;
    int frames = (int)pc_maxf(views / pc_minf(cameras, LEAST_CAMERAS), 2);
    pc_key_frames_choose(keys, &texturer->cameras, mesh,
                         pc_min(frames, texturer->params->key_frames));
    int stride =
        (int)ceilf(cameras / pc_maxf(views / (float)pc_max(keys->count, 1), LEAST_CAMERAS));
    for (int k = 0; k < keys->count; k++) {
        pc_key_frames_pose(keys, k, mesh);
        if (!add_views(texturer, stride, keys->poses[k].velocities, err))
            return NULL;
    }
    if (keys->count)
        pc_key_frames_pose(keys, 0, mesh);
    return bake(texturer, source, err);
}

void pc_maps_of_take(struct pc_texturer *texturer, struct pc_image *albedo,
                     struct pc_image *normals)
{
    pc_bake_maps(&texturer->baker, &texturer->mesh, &texturer->views, albedo, normals);
}
