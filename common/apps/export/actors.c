#include "apps/export/actors.h"

#include "io/file/folder.h"
#include "io/file/name_pattern.h"
#include "io/mesh/mesh_stream.h"
#include "io/mesh/ply.h"
#include "io/skeleton/joint_table.h"
#include "io/skeleton/pose_stream.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "skeleton/joint_names.h"

struct actor {
    const struct pc_skin *all;
    int root;
    char prefix[PC_NAME_SIZE]; /* "anna:", or empty */
    char *folder;
    struct pc_skeleton body;
    int *own_joint; /* for each of everyone's joints; -1 if it is another actor's */
};

/* A name is the user's, so it may hold a slash, or be a dot or two. Those who then share a name, or
 * have none, are told apart by their number. */
static char *make_folder(const struct actor *actor, int number, const char *parent,
                         struct pc_listing *taken, struct pc_error *err)
{
    char *name = pc_format("%.*s", pc_max((int)strlen(actor->prefix) - 1, 0), actor->prefix);
    for (char *letter = name; *letter; letter++)
        if (*letter == '/' || (letter == name && *letter == '.'))
            *letter = '_';
    for (int i = 0; !*name || i < taken->count; i++)
        if (!*name || strcasecmp(name, taken->paths[i]) == 0) {
            char *numbered = pc_format("%s_%d", *name ? name : "actor", number);
            free(name);
            name = numbered;
            i = -1;
        }
    pc_listing_add(taken, name);
    char *folder = pc_format("%s/%s", parent, name);
    pc_make_folder(folder, err);
    free(name);
    return folder;
}

static void take_body(struct actor *actor)
{
    const struct pc_skeleton *all = &actor->all->body;
    const char *name = all->joints[actor->root].name;
    size_t length = (size_t)pc_actor_prefix_length(name);
    PC_COPY(actor->prefix, name, length);
    pc_append_actor(&actor->body, all, actor->root, "");
    actor->own_joint = PC_NEW(int, all->joint_count);
    for (int j = 0, count = 0; j < all->joint_count; j++)
        actor->own_joint[j] = all->joints[j].root == actor->root ? count++ : -1;
    for (struct pc_joint *joint = actor->body.joints;
         joint < actor->body.joints + actor->body.joint_count; joint++)
        if (strncmp(joint->name, actor->prefix, length) == 0)
            memmove(joint->name, joint->name + length, strlen(joint->name + length) + 1);
}

static const char *path_of(const struct actor *actor, const char *name, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%.4000s/%.40s", actor->folder, name);
    return path;
}

static void write_poses(const struct actor *actor, const char *input, struct pc_error *err)
{
    char path[PATH_MAX];
    struct pc_pose_frame pose = {0};
    struct pc_pose_stream *in = pc_pose_stream_open(input, &actor->all->body, PC_ALL_FRAMES, err);
    struct pc_writer *poses = pc_writer_open_text(path_of(actor, "poses.tsv", path), err);
    struct pc_writer *joints = pc_writer_open_text(path_of(actor, "joints.tsv", path), err);
    if (!pc_failed(err)) {
        pc_write_pose_header(poses);
        pc_write_positions_header(joints);
    }
    while (!pc_failed(err) && pc_read_pose(in, &pose, err)) {
        for (int j = 0; j < actor->all->body.joint_count; j++)
            if (actor->own_joint[j] >= 0) {
                pose.bones[actor->own_joint[j]] = pose.bones[j];
                pose.confidences[actor->own_joint[j]] = pose.confidences[j];
            }
        pc_write_pose(poses, &actor->body, pose.frame, pose.bones, pose.confidences, err);
        pc_write_positions(joints, &actor->body, pose.frame, pose.bones, pose.confidences, err);
    }
    pc_writer_finish(poses, err);
    pc_writer_finish(joints, err);
    pc_pose_stream_close(in);
    pc_pose_frame_free(&pose);
}

static void write_tracks(const struct actor *actor, const char *input, struct pc_error *err)
{
    char path[PATH_MAX];
    size_t length = strlen(actor->prefix);
    struct pc_joint_reader in;
    const struct pc_joint_row *row = &in.row;
    pc_joint_reader_open(&in, input, false, PC_ALL_FRAMES, err);
    struct pc_writer *out = pc_writer_open_text(path_of(actor, "tracks.tsv", path), err);
    if (out)
        pc_write_positions_header(out);
    while (!pc_failed(err) && pc_joint_reader_next(&in, err))
        if (strncmp(row->name, actor->prefix, length) == 0)
            pc_print(out, "%d\t%s\t%.6f\t%.6f\t%.6f\t%.3f\n", in.frame, row->name + length,
                     row->position.x, row->position.y, row->position.z, row->confidence);
    pc_writer_finish(out, err);
    pc_joint_reader_close(&in);
}

/* Which of a mesh's vertices are the actor's. Those that subdivision added go with their
 * neighbours.
 */
static bool *find_own_vertices(const struct actor *actor, const struct pc_mesh *mesh)
{
    int bound = actor->all->template.vertex_count;
    bool *is_own = PC_NEW(bool, mesh->vertex_count), has_grown = true;
    for (int v = 0; v < bound; v++)
        is_own[v] = actor->own_joint[actor->all->bindings[v].joints[0]] >= 0;
    while (has_grown) {
        has_grown = false;
        for (int t = 0; t < mesh->triangle_count; t++)
            for (int c = 0; c < 3; c++) {
                int from = mesh->triangles[t].corner[c],
                    to = mesh->triangles[t].corner[(c + 1) % 3];
                if (is_own[from] && !is_own[to] && to >= bound)
                    has_grown = is_own[to] = true;
            }
    }
    return is_own;
}

static void write_mesh(const struct pc_mesh *mesh, const char *path, const char *texture,
                       struct pc_listing *unsynced, struct pc_error *err)
{
    struct pc_writer *out = pc_writer_open(path, err);
    if (out)
        pc_write_textured_mesh(out, mesh, mesh->has_uvs ? texture : NULL, err);
    pc_writer_finish_unsynced(out, unsynced, err);
}

/* Any weight of another actor's bone is dropped. */
static void write_skin(const struct actor *actor, struct pc_error *err)
{
    char path[PATH_MAX];
    const struct pc_skin *all = actor->all;
    struct pc_skin skin = {.body = actor->body,
                           .bindings = PC_NEW(struct pc_binding, all->template.vertex_count)};
    struct pc_listing files = {0};
    bool *is_own = find_own_vertices(actor, &all->template);
    for (int v = 0, count = 0; v < all->template.vertex_count; v++) {
        if (!is_own[v])
            continue;
        const struct pc_binding *shared = &all->bindings[v];
        struct pc_binding *own = &skin.bindings[count++];
        own->rigidity = shared->rigidity;
        for (int i = 0; i < PC_SKIN_JOINTS && shared->weights[i] > 0; i++)
            if (actor->own_joint[shared->joints[i]] >= 0)
                pc_binding_insert(own, actor->own_joint[shared->joints[i]], shared->weights[i]);
        pc_binding_normalise(own);
    }
    pc_mesh_copy(&skin.template, &all->template);
    pc_mesh_keep_vertices(&skin.template, is_own);
    pc_write_bindings(path_of(actor, "bindings.tsv", path), &skin, err);
    write_mesh(&skin.template, path_of(actor, "template.ply", path), NULL, &files, err);
    pc_sync_files(&files, err);
    pc_mesh_free(&skin.template);
    PC_FREE(skin.bindings, is_own);
}

static void write_meshes(const struct actor *actor, const struct pc_result_files *files,
                         struct pc_error *err)
{
    char path[PATH_MAX], name[PATH_MAX], texture[PATH_MAX];
    struct pc_mesh mesh = {0};
    struct pc_listing unsynced = {0};
    bool *is_own = NULL;
    int count = actor->all->template.vertex_count;
    struct pc_mesh_stream *in = pc_mesh_stream_open(files->meshes, PC_ALL_FRAMES, err);
    pc_make_folder(path_of(actor, "mesh", path), err);
    while (!pc_failed(err) && pc_read_mesh(in, &mesh, err)) {
        if (is_own ? mesh.vertex_count != count : mesh.vertex_count < count) {
            pc_fail(err, "%s: frame %d has %d vertices, where %d are needed",
                    pc_mesh_stream_name(in), mesh.frame, mesh.vertex_count, count);
            break;
        }
        count = mesh.vertex_count;
        is_own = is_own ? is_own : find_own_vertices(actor, &mesh);
        pc_mesh_keep_vertices(&mesh, is_own);
        bool is_pattern = files->texture && strchr(files->texture, '%');
        if (is_pattern && !pc_name_from_pattern(files->texture, mesh.frame, "", texture, err))
            break;
        snprintf(name, sizeof name, "mesh/%06d.ply", mesh.frame);
        write_mesh(&mesh, path_of(actor, name, path), is_pattern ? texture : files->texture,
                   &unsynced, err);
    }
    pc_sync_files(&unsynced, err);
    pc_mesh_stream_close(in);
    pc_mesh_free(&mesh);
    free(is_own);
}

bool pc_split_actors(const struct pc_result_files *files, const char *folder, struct pc_error *err)
{
    char path[PATH_MAX];
    struct pc_skin all = {0};
    struct pc_listing taken = {0};
    if (files->bindings)
        pc_read_skin(&(struct pc_skin_paths){files->body, files->template, files->bindings}, &all,
                     err);
    else
        pc_read_skeleton(files->body, &all.body, err);
    for (int root = 0; root < all.body.joint_count && !pc_failed(err); root++) {
        if (all.body.joints[root].parent >= 0)
            continue;
        struct actor actor = {.all = &all, .root = root};
        take_body(&actor);
        actor.folder = make_folder(&actor, taken.count + 1, folder, &taken, err);
        if (!pc_failed(err) &&
            pc_write_skeleton(path_of(&actor, "body.txt", path), &actor.body, err))
            write_poses(&actor, files->poses, err);
        if (files->tracks && !pc_failed(err))
            write_tracks(&actor, files->tracks, err);
        if (files->bindings && !pc_failed(err))
            write_skin(&actor, err);
        if (files->meshes && !pc_failed(err))
            write_meshes(&actor, files, err);
        pc_skeleton_free(&actor.body);
        PC_FREE(actor.folder, actor.own_joint);
    }
    pc_listing_free(&taken);
    pc_skin_free(&all);
    return !pc_failed(err);
}
