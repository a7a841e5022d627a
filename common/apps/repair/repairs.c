#include "apps/repair/repairs.h"

#include "io/mesh/mesh_stream.h"
#include "io/skeleton/pose_stream.h"
#include "methods/repair/blend.h"

/* Poses of frames that follow on from a repair's, either way. */
struct poses {
    int count;
    struct pc_pose_frame *items;
};

/* On each side, one of the two tracks is the run's own, and the other was made for the repair. */
struct side {
    int step; /* away from the repair */
    struct poses corrected, own, other;
    struct pc_mesh_stream *other_meshes;
    struct pc_blend blend;
};

struct pc_repair_set {
    const struct pc_repaired_track *track;
    int count;
    struct side *sides; /* each one that leads in comes last, as it may reach into the others */
    struct pc_mesh mesh;
};

static void copy_pose(struct pc_pose_frame *to, const struct pc_pose_frame *from,
                      const struct pc_skeleton *body)
{
    pc_pose_frame_reserve(to, body);
    to->frame = from->frame;
    PC_COPY(to->bones, from->bones, body->joint_count);
    PC_COPY(to->confidences, from->confidences, body->joint_count);
}

static void append(struct poses *poses, const struct pc_pose_frame *pose,
                   const struct pc_skeleton *body)
{
    PC_RESERVE(poses->items, poses->count + 1);
    poses->items[poses->count] = (struct pc_pose_frame){0};
    copy_pose(&poses->items[poses->count++], pose, body);
}

static void free_poses(struct poses *poses)
{
    for (int i = 0; i < poses->count; i++)
        pc_pose_frame_free(&poses->items[i]);
    free(poses->items);
}

static struct pc_span span_between(int a, int b)
{
    return (struct pc_span){pc_min(a, b), pc_max(a, b)};
}

/* Appends the poses from frame `first` on, in a direction of 1 or -1: `count`, or else all. */
static bool read_poses(const char *path, const struct pc_skeleton *body, int first, int step,
                       int count, struct poses *poses, struct pc_error *err)
{
    int last = count ? first + step * (count - 1) : step > 0 ? PC_MAX_FRAME : 0, had = poses->count;
    struct pc_pose_stream *stream = pc_pose_stream_open(path, body, span_between(first, last), err);
    struct pc_pose_frame pose = {0};
    if (stream && step < 0)
        pc_pose_stream_reverse(stream, err);
    int next = first;
    for (; pc_read_pose(stream, &pose, err) && pose.frame == next; next += step)
        append(poses, &pose, body);
    if (poses->count - had < pc_max(count, 1) || pose.frame != next - step)
        pc_fail(err, "%s: there is no pose for frame %d", path, next);
    pc_pose_stream_close(stream);
    pc_pose_frame_free(&pose);
    return !pc_failed(err);
}

static bool read_corrected(const char *path, const struct pc_skeleton *body, struct poses *poses,
                           struct pc_error *err)
{
    struct pc_pose_stream *stream = pc_pose_stream_open(path, body, PC_ALL_FRAMES, err);
    struct pc_pose_frame pose = {0};
    if (pc_read_pose(stream, &pose, err))
        append(poses, &pose, body);
    pc_pose_stream_close(stream);
    pc_pose_frame_free(&pose);
    return poses->count > 0;
}

static void open_meshes(struct side *side, const char *poses, struct pc_span wanted,
                        struct pc_error *err)
{
    struct pc_span own =
        span_between(side->other.items[0].frame, side->other.items[side->other.count - 1].frame);
    struct pc_span both = {pc_max(own.first, wanted.first), pc_min(own.last, wanted.last)};
    const char *dot = strrchr(poses, '.');
    char *path = pc_format("%.*s.ply", dot ? (int)(dot - poses) : (int)strlen(poses), poses);
    if (both.first <= both.last)
        side->other_meshes = pc_mesh_stream_open(path, both, err);
    free(path);
}

static bool load_side(struct side *side, const struct pc_repaired_track *track,
                      const struct pc_repair_paths *paths, bool leads_in, struct pc_error *err)
{
    const struct pc_skeleton *body = &track->skin->body;
    const char *other = leads_in ? paths->lead : paths->beyond;
    int step = side->step = leads_in == track->backwards ? 1 : -1;
    if (!read_corrected(paths->corrected, body, &side->corrected, err))
        return false;
    int frame = side->corrected.items[0].frame;
    if (!read_poses(other, body, frame, step, 0, &side->other, err))
        return false;
    /* The run's own track has the repair's frame only as it was repaired. */
    int count = side->other.count;
    if (!read_poses(leads_in ? paths->beyond : track->poses, body, frame, step, 1, &side->own,
                    err) ||
        (count > 1 &&
         !read_poses(track->poses, body, frame + step, step, count - 1, &side->own, err)))
        return false;
    pc_blend_init(&side->blend, &(struct pc_repair_side){
                                    .body = body,
                                    .corrected = side->corrected.items,
                                    .repaired = leads_in ? side->other.items : side->own.items,
                                    .unrepaired = leads_in ? side->own.items : side->other.items,
                                    .count = count,
                                    .frame_rate = track->frame_rate,
                                    .leads_in = leads_in,
                                    .is_open = !pc_span_holds(track->whole, frame + step * count),
                                });
    if (track->has_meshes)
        open_meshes(side, other, track->frames, err);
    return !pc_failed(err);
}

struct pc_repair_set *pc_repair_set_load(const struct pc_repaired_track *track,
                                         const struct pc_repair_paths *paths, int count,
                                         struct pc_error *err)
{
    struct pc_repair_set *set = PC_NEW(struct pc_repair_set, 1);
    *set = (struct pc_repair_set){track, 2 * count, .sides = PC_NEW(struct side, 2 * count)};
    for (int i = 0; i < set->count && !pc_failed(err); i++)
        load_side(&set->sides[i], track, &paths[i % count], i >= count, err);
    return set;
}

void pc_repair_set_free(struct pc_repair_set *set)
{
    if (!set)
        return;
    for (struct side *side = set->sides; side < set->sides + set->count; side++) {
        pc_blend_free(&side->blend);
        pc_mesh_stream_close(side->other_meshes);
        free_poses(&side->corrected);
        free_poses(&side->own);
        free_poses(&side->other);
    }
    pc_mesh_free(&set->mesh);
    PC_FREE(set->sides, set);
}

static bool blend_mesh(struct pc_repair_set *set, struct side *side, int index,
                       const struct pc_pose_frame *pose, struct pc_mesh *mesh, struct pc_error *err)
{
    const struct pc_skin *skin = set->track->skin;
    int count = skin->template.vertex_count;
    if (!pc_read_mesh_at(side->other_meshes, pose->frame, &set->mesh, err))
        return false;
    if (mesh->vertex_count != count || set->mesh.vertex_count != count)
        return pc_fail(err, "%s: frame %d: it has %d vertices, the track %d and the template %d",
                       pc_mesh_stream_name(side->other_meshes), pose->frame, set->mesh.vertex_count,
                       mesh->vertex_count, count);
    struct pc_posed_surface own = {pose->bones, mesh->positions};
    struct pc_posed_surface other = {side->other.items[index].bones, set->mesh.positions};
    bool leads_in = side->blend.side.leads_in;
    pc_blend_surfaces(&side->blend, index, skin, leads_in ? own : other, leads_in ? other : own,
                      mesh->positions);
    mesh->has_normals = false;
    return true;
}

bool pc_apply_repairs(struct pc_repair_set *set, struct pc_pose_frame *pose, struct pc_mesh *mesh,
                      struct pc_error *err)
{
    for (struct side *side = set->sides; side < set->sides + set->count; side++) {
        bool leads_in = side->blend.side.leads_in;
        int index = (pose->frame - side->corrected.items[0].frame) * side->step;
        if (index < (leads_in ? 1 : 0) || index >= side->other.count)
            continue;
        const struct pc_pose_frame *other = &side->other.items[index];
        const struct pc_pose_frame *blended =
            pc_blend_poses(&side->blend, index, leads_in ? pose : other, leads_in ? other : pose);
        if (mesh && !blend_mesh(set, side, index, pose, mesh, err))
            return false;
        copy_pose(pose, blended, &set->track->skin->body);
    }
    return true;
}
