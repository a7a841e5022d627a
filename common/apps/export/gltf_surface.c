/* Core glTF cannot hide a node, so a segment is scaled to nothing outside its time. Players ignore
 * the scale of a skinned mesh's own node, so such a segment has a copy of the skeleton, and that is
 * scaled. Neighbours share a frame and change places at it, so no instant lacks its two keys. */
#include "apps/export/gltf_surface.h"

#include "apps/export/gltf_mesh.h"
#include "apps/export/morphs.h"
#include "math/arrays.h"

/* Of the tolerance. The remainder is for the rounding of the player's sums. */
static const float MARGIN = 0.95F;

struct surface {
    struct pc_gltf_scene *scene;
    const char *name;
    const bool *is_own;
    const struct pc_armature *armature;
    struct pc_error *err;

    struct pc_mesh mesh; /* at the first frame */
    struct pc_uv_split corners;
    json_t *primitive; /* what its segments share */
    json_t *targets;   /* of the latest segment */
    pc_vec3 *wanted;
};

/* Into `wanted`. */
static void load_frame(struct surface *surface, int frame)
{
    int count = surface->scene->performance->first.vertex_count;
    size_t size = (size_t)count * sizeof(pc_vec3);
    pc_spool_read(&surface->scene->frames, frame * (off_t)size, surface->wanted, size,
                  surface->err);
    for (int v = 0, kept = 0; surface->is_own && v < count; v++)
        if (surface->is_own[v])
            surface->wanted[kept++] = surface->wanted[v];
}

static void read_frame(void *context, int frame, pc_vec3 *positions)
{
    struct surface *surface = context;
    load_frame(surface, frame);
    PC_COPY(positions, surface->wanted, surface->mesh.vertex_count);
    if (surface->armature)
        pc_armature_unskin(surface->armature, frame, positions, surface->mesh.vertex_count);
}

static int add_quantised(struct surface *surface, const pc_vec3 *offsets)
{
    int8_t(*levels)[4] = pc_allocate((size_t)surface->corners.count, sizeof *levels);
    for (int i = 0; i < surface->corners.count; i++) {
        pc_vec3 level = pc_scale(offsets[surface->corners.sources[i]], PC_SHAPE_LEVELS);
        levels[i][0] = (int8_t)rintf(level.x);
        levels[i][1] = (int8_t)rintf(level.y);
        levels[i][2] = (int8_t)rintf(level.z);
    }
    int accessor =
        pc_glb_byte_vectors(&surface->scene->glb, *levels, (size_t)surface->corners.count);
    surface->scene->is_quantised = true;
    free(levels);
    return accessor;
}

static void store_target(void *context, const pc_vec3 *offsets, bool is_quantised)
{
    struct surface *surface = context;
    int accessor = is_quantised ? add_quantised(surface, offsets)
                                : pc_gltf_vectors(&surface->scene->glb, &surface->corners, offsets);
    json_array_append_new(surface->targets, json_pack("{si}", "POSITION", accessor));
}

/* Its weights are the first frame's, for a program that does not play. */
static int add_mesh(struct surface *surface, const char *name, const struct pc_morphs *morphs)
{
    struct pc_glb *glb = &surface->scene->glb;
    struct pc_mesh rest = surface->mesh;
    rest.positions = morphs->rest ? morphs->rest : rest.positions;
    json_t *primitive;
    if (surface->primitive) {
        primitive = json_deep_copy(surface->primitive);
        json_object_set_new(json_object_get(primitive, "attributes"), "POSITION",
                            json_integer(pc_gltf_vectors(glb, &surface->corners, rest.positions)));
    } else {
        primitive = pc_gltf_primitive(glb, &surface->corners, &rest, surface->scene->material,
                                      surface->scene->performance->texture);
        if (surface->armature)
            pc_gltf_add_skin(glb, &surface->corners, &surface->mesh, surface->armature->bindings,
                             primitive);
        surface->primitive = json_deep_copy(primitive);
    }
    json_t *mesh = json_pack("{ss s[o]}", "name", name, "primitives", primitive);
    if (morphs->shape_count) {
        json_t *weights = json_array();
        for (int s = 0; s < morphs->shape_count; s++)
            json_array_append_new(weights, json_real(morphs->weights[s]));
        json_object_set_new(mesh, "weights", weights);
        json_object_set_new(primitive, "targets", json_copy(surface->targets));
    }
    return pc_glb_append(glb, "meshes", mesh);
}

/* It is `hidden` but during those frames, so it has keys at the start, and where it comes and goes.
 */
static void add_steps(struct pc_gltf_scene *scene, int node, const char *path,
                      struct pc_span frames, pc_vec3 shown, pc_vec3 hidden)
{
    float rate = scene->performance->playback.rate, seconds[3] = {0};
    pc_vec3 keys[3] = {hidden, hidden, hidden};
    size_t count = frames.first > 0;
    seconds[count] = (float)frames.first / rate;
    keys[count++] = shown;
    if (frames.last + 1 < scene->performance->count)
        seconds[count++] = (float)frames.last / rate;
    int times = pc_glb_accessor(&scene->glb, seconds, count, 1, PC_GLB_FLOAT, PC_GLB_OTHER);
    int values = pc_glb_accessor(&scene->glb, keys, count, 3, PC_GLB_FLOAT, PC_GLB_OTHER);
    json_object_set_new(pc_add_channel(&scene->glb, node, path, times, values), "interpolation",
                        json_string("STEP"));
    json_object_set_new(pc_glb_item(&scene->glb, "nodes", node), path,
                        json_pack("[fff]", keys->x, keys->y, keys->z));
}

/* It shrinks into its own middle, so that a viewer that frames or culls it by where it is at the
 * start finds it where the subject will be. */
static void show_during(struct surface *surface, int node, struct pc_span frames)
{
    load_frame(surface, (frames.first + frames.last) / 2);
    pc_vec3 middle = pc_box_middle(pc_box_of(surface->wanted, surface->mesh.vertex_count));
    add_steps(surface->scene, node, "scale", frames, (pc_vec3){1, 1, 1}, (pc_vec3){0});
    add_steps(surface->scene, node, "translation", frames, (pc_vec3){0}, middle);
}

/* Gives the node that its joints hang from. */
static int add_skeleton(struct surface *surface, const char *name, struct pc_span frames, int times)
{
    struct pc_gltf_scene *scene = surface->scene;
    int root = pc_armature_write(surface->armature, name, frames, &scene->glb, times);
    json_array_append_new(scene->roots, json_integer(root));
    return root;
}

static int add_times(struct pc_gltf_scene *scene, struct pc_span frames)
{
    return pc_gltf_span_times(&scene->glb, frames, scene->performance->playback.rate);
}

/* An only segment has no number, and its skeleton is the take's. */
static void add_segment(struct surface *surface, int number, const struct pc_morphs *morphs)
{
    struct pc_gltf_scene *scene = surface->scene;
    struct pc_glb *glb = &scene->glb;
    struct pc_span frames = {morphs->first_frame, morphs->first_frame + morphs->frame_count - 1},
                   take = {0, scene->performance->count - 1};
    bool is_only = morphs->frame_count == scene->performance->count;
    char *name =
        is_only ? pc_format("%s", surface->name) : pc_format("%s %d", surface->name, number);
    const char *actor = surface->is_own ? surface->name : "", *gap = *actor ? " " : "";
    char *skeleton = pc_format("%s%sskeleton", actor, gap), *copy = pc_format("%s skeleton", name);

    /* Before its copies, because three.js leaves a name to the first node that has it. */
    if (surface->armature && !is_only && number == 1)
        add_skeleton(surface, skeleton, take, add_times(scene, take));
    json_t *node = json_pack("{ss si}", "name", name, "mesh", add_mesh(surface, name, morphs));
    int index = pc_glb_append(glb, "nodes", node), scaled = index;
    int times = morphs->shape_count || surface->armature ? add_times(scene, frames) : -1;
    json_array_append_new(scene->roots, json_integer(index));
    if (morphs->shape_count)
        pc_add_channel(glb, index, "weights", times,
                       pc_glb_accessor(glb, morphs->weights,
                                       (size_t)morphs->frame_count * (size_t)morphs->shape_count, 1,
                                       PC_GLB_FLOAT, PC_GLB_OTHER));
    if (surface->armature) {
        scaled = add_skeleton(surface, is_only ? skeleton : copy, frames, times);
        json_object_set_new(node, "skin", json_integer(pc_glb_count(glb, "skins") - 1));
    }
    if (!is_only) {
        show_during(surface, scaled, frames);
        json_object_set_new(node, "extras",
                            json_pack("{s[ii]}", "frames", frames.first, frames.last));
    }
    PC_FREE(name, skeleton, copy);
}

static void measure_frame(struct surface *surface, int frame, pc_vec3 *played)
{
    struct pc_gltf_scene *scene = surface->scene;
    load_frame(surface, frame);
    if (surface->armature)
        pc_armature_skin(surface->armature, frame, played, surface->mesh.vertex_count);
    for (int v = 0; v < surface->mesh.vertex_count; v++) {
        float error = pc_distance(played[v], surface->wanted[v]);
        scene->worst_error = pc_maxf(scene->worst_error, error);
        scene->squared_errors += error * error;
    }
    scene->error_count += surface->mesh.vertex_count;
}

/* Plays it from the targets as they were written, each held only until its last use. */
static void check_segment(struct surface *surface, const struct pc_morphs *morphs)
{
    int count = surface->mesh.vertex_count, last_use[PC_MOST_SHAPES] = {0};
    pc_vec3 *played = PC_NEW(pc_vec3, count), *targets[PC_MOST_SHAPES] = {0};
    for (int i = 0; i < morphs->frame_count * morphs->shape_count; i++)
        if (morphs->weights[i] != 0)
            last_use[i % morphs->shape_count] = i / morphs->shape_count;
    const float *weight = morphs->weights;
    for (int f = 0; f < morphs->frame_count; f++) {
        PC_COPY(played, morphs->rest, count);
        for (int s = 0; s < morphs->shape_count; s++, weight++) {
            if (*weight == 0)
                continue;
            if (!targets[s]) {
                json_t *accessor =
                    json_object_get(json_array_get(surface->targets, (size_t)s), "POSITION");
                targets[s] =
                    pc_glb_read_vectors(&surface->scene->glb, (int)json_integer_value(accessor));
            }
            pc_array_add_scaled((float *)played, (const float *)targets[s], *weight,
                                3 * (ptrdiff_t)count);
            if (f == last_use[s])
                free(targets[s]);
        }
        measure_frame(surface, morphs->first_frame + f, played);
    }
    free(played);
}

static void add_segments(struct surface *surface)
{
    const struct pc_gltf_scene *scene = surface->scene;
    const struct pc_morph_job job = {.vertex_count = surface->mesh.vertex_count,
                                     .frame_count = scene->performance->count,
                                     .tolerance = MARGIN * scene->tolerance,
                                     .may_quantise = scene->may_quantise,
                                     .context = surface,
                                     .read = read_frame,
                                     .store = store_target};
    int frame = 0, number = 0;
    do {
        struct pc_morphs morphs = pc_encode_morphs(&job, frame);
        add_segment(surface, ++number, &morphs);
        check_segment(surface, &morphs);
        json_array_clear(surface->targets);
        pc_glb_seal(&surface->scene->glb);
        frame += morphs.frame_count - 1;
        PC_FREE(morphs.rest, morphs.weights);
    } while (frame + 1 < job.frame_count && !pc_failed(surface->err));
}

void pc_gltf_add_surface(struct pc_gltf_scene *scene, const char *name, const bool *is_own,
                         const struct pc_armature *armature, struct pc_error *err)
{
    const struct pc_performance *p = scene->performance;
    struct surface surface = {scene,
                              name,
                              is_own,
                              armature,
                              err,
                              .targets = json_array(),
                              .wanted = PC_NEW(pc_vec3, p->first.vertex_count)};
    pc_mesh_copy(&surface.mesh, &p->first);
    if (is_own)
        pc_mesh_keep_vertices(&surface.mesh, is_own);
    surface.corners = pc_split_at_seams(&surface.mesh);
    if (!surface.mesh.triangle_count) {
        struct pc_span take = {0, p->count - 1};
        add_skeleton(&surface, name, take, add_times(scene, take));
    } else if (p->meshes) {
        add_segments(&surface);
    } else {
        add_segment(&surface, 1, &(struct pc_morphs){.frame_count = p->count});
    }
    json_decref(surface.targets);
    json_decref(surface.primitive);
    pc_uv_split_free(&surface.corners);
    pc_mesh_free(&surface.mesh);
    free(surface.wanted);
}
