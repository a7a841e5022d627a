#include "io/skeleton/absences.h"

#include "base/memory.h"
#include "io/skeleton/skeleton_file.h"
#include "io/skeleton/skin_file.h"
#include "mesh/topology.h"

/* Subdivision keeps the template's vertices first, so each piece has some with bindings. */
static bool find_roots(struct pc_absences *absences, const struct pc_mesh *mesh,
                       struct pc_error *err)
{
    int count = mesh->vertex_count, bound = 0, *piece_of = PC_NEW(int, count);
    int *root_of_piece = PC_NEW(int, pc_mesh_components(mesh, piece_of));
    struct pc_binding *bindings = PC_NEW(struct pc_binding, count);
    if (pc_read_bindings(absences->bindings_path, &absences->body, count, bindings, &bound, err) &&
        bound > count)
        pc_fail(err, "%s: it is for %d vertices, and the mesh has %d", absences->bindings_path,
                bound, count);
    for (int v = 0; v < bound && !pc_failed(err); v++)
        root_of_piece[piece_of[v]] = absences->body.joints[bindings[v].joints[0]].root;
    absences->vertex_count = count;
    absences->roots = PC_NEW(int, count);
    absences->is_absent = PC_NEW(bool, count);
    for (int v = 0; v < count; v++)
        absences->roots[v] = root_of_piece[piece_of[v]];
    PC_FREE(piece_of, root_of_piece, bindings);
    return !pc_failed(err);
}

const bool *pc_absent_vertices(struct pc_absences *absences, const struct pc_mesh *mesh,
                               struct pc_error *err)
{
    const struct pc_skeleton *body = &absences->body;
    if (!absences->poses && pc_read_skeleton(absences->body_path, &absences->body, err) &&
        find_roots(absences, mesh, err))
        absences->poses = pc_pose_stream_open(absences->poses_path, body, PC_ALL_FRAMES, err);
    if (!absences->poses || !pc_read_pose_at(absences->poses, mesh->frame, &absences->pose, err))
        return NULL;
    bool *is_away = PC_NEW(bool, body->joint_count);
    for (int root = 0; root < body->joint_count; root++)
        is_away[root] = body->joints[root].parent < 0 &&
                        pc_actor_confidence(body, absences->pose.confidences, root) == 0;
    for (int v = 0; v < absences->vertex_count; v++)
        absences->is_absent[v] = is_away[absences->roots[v]];
    free(is_away);
    return absences->is_absent;
}

void pc_absences_free(struct pc_absences *absences)
{
    pc_pose_stream_close(absences->poses);
    pc_pose_frame_free(&absences->pose);
    pc_skeleton_free(&absences->body);
    PC_FREE(absences->roots, absences->is_absent);
}
