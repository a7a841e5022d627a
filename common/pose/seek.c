/* The start pose is slid over a grid on the floor, and each sphere's middle votes in each camera
 * by the tone that it falls on. The best place is then tried with several headings. */
#include "pose/seek.h"

#include "base/memory.h"

enum { HEADINGS = 6, EVALUATIONS = 8, MOST_STEPS = 32 };

/* Of the body's size: about a trunk's half width. */
static const float GRID_STEP = 0.08F;

/* The votes of all cameras but the keenest, for one camera cannot place anything. */
static float vote(const struct pc_observer *observer, int root, pc_vec3 shift)
{
    const struct pc_skeleton *body = observer->body;
    float total = 0, keenest = 0;
    for (const struct pc_pose_view *view = observer->views;
         view < observer->views + observer->view_count; view++) {
        const struct pc_cells *cells = &view->cells;
        float sum = 0;
        for (int i = 0; i < body->sphere_count; i += 2) {
            if (body->joints[body->spheres[i].joint].root != root)
                continue;
            pc_vec3 at = pc_project(view->camera, pc_add(observer->spheres[i].centre, shift));
            if (!pc_in_view(view->camera, at, (float)(PC_TILE_SIDE * cells->side)))
                continue;
            int cell = pc_cell_index(cells, (int)at.x / cells->side, (int)at.y / cells->side);
            float ratio =
                view->likelihoods[i][view->background.bins[cell]] * view->background.surprise[cell];
            sum += (ratio - 1) / (ratio + 1);
        }
        total += sum;
        keenest = pc_maxf(keenest, sum);
    }
    return total - keenest;
}

/* The stage reaches as far as the farthest camera. */
static bool find_place(const struct pc_observer *observer, int root, pc_vec3 start, pc_vec3 up,
                       pc_vec3 *best)
{
    float reach = 0, most = 0;
    for (int c = 0; c < observer->view_count; c++)
        reach = pc_maxf(reach, pc_distance(observer->views[c].camera->centre, start));
    float step = pc_maxf(GRID_STEP * observer->size, reach / MOST_STEPS);
    int steps = (int)(reach / step);
    pc_vec3 across = pc_scale(pc_perpendicular(up), step), along = pc_cross(up, across);
    for (int i = -steps; i <= steps; i++)
        for (int j = -steps; j <= steps; j++) {
            pc_vec3 shift = pc_add_scaled(pc_scale(across, (float)i), along, (float)j);
            float votes = i * i + j * j <= steps * steps ? vote(observer, root, shift) : 0;
            if (votes > most)
                most = votes, *best = shift;
        }
    return most > 0;
}

/* The actor's start, turned about the vertical through its root and then moved. */
static void stand(struct pc_pose_objective *objective, int root, pc_vec3 turn, pc_vec3 shift,
                  float *pose)
{
    const struct pc_skeleton *body = objective->observer.body;
    pc_copy_actor_pose(body, root, body->start, pose);
    pc_objective_place(objective, pose);
    struct pc_bone *bones = objective->posture.bones;
    pc_vec3 pivot = bones[root].position;
    pc_mat3 rotation = pc_rotation(turn);
    for (int j = root; j < body->joint_count; j++)
        if (body->joints[j].root == root)
            bones[j] = (struct pc_bone){
                pc_add(pc_add(pivot, shift), pc_apply(rotation, pc_sub(bones[j].position, pivot))),
                pc_multiply(rotation, bones[j].world_from_rest)};
    pc_pose_of_bones(body, bones, pose);
}

bool pc_seek_actor(struct pc_pose_objective *objective, const struct pc_rig *rig, int root,
                   float *pose, float *scratch)
{
    const struct pc_skeleton *body = objective->observer.body;
    float *trial = scratch, *expected = scratch + body->freedom_count;
    pc_vec3 up = pc_rig_up(rig), shift = {0};
    pc_objective_place(objective, body->start);
    if (!find_place(&objective->observer, root, objective->posture.bones[root].position, up,
                    &shift))
        return false;

    const float *usual = objective->prior.expected;
    objective->prior.expected = expected;
    double least = INFINITY;
    for (int h = 0; h < HEADINGS; h++) {
        PC_COPY(trial, pose, body->freedom_count);
        stand(objective, root, pc_scale(up, 2 * PC_PI * (float)h / HEADINGS), shift, trial);
        PC_COPY(expected, trial, body->freedom_count);
        pc_objective_descend(objective, 2, false, EVALUATIONS, trial);
        double energy = pc_objective_descend(objective, 1, false, EVALUATIONS, trial);
        if (energy < least) {
            least = energy;
            pc_copy_actor_pose(body, root, trial, pose);
        }
    }
    objective->prior.expected = usual;
    return true;
}
