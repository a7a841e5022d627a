#include "methods/calibrate/world.h"

#include "base/memory.h"

/* Cameras that are meant to be level are rolled by less than the first. Those that face one way may
 * all be pitched by the second, and nothing shows it. */
static const float MOST_ROLL_DEGREES = 5, MOST_PITCH_DEGREES = 40;

/* The cameras' RMS roll in degrees, if that way is up. */
static float roll_under(const struct pc_cameras *cameras, pc_vec3 up)
{
    float squares = 0;
    for (int c = 0; c < cameras->count; c++)
        squares += pc_square(pc_degrees_between(cameras->items[c].camera_from_world.x, up) - 90);
    return sqrtf(squares / (float)cameras->count);
}

/* The board's normal, on the side that is up. */
static pc_dvec3 normal_of(struct pc_placement placement, pc_vec3 up)
{
    pc_dvec3 normal = pc_dtranspose(placement.rotation).z;
    return pc_dscale(normal, copysign(1, pc_ddot(normal, pc_widened(up))));
}

static double lowest_point(const struct pc_board *board, struct pc_placement placement, pc_dvec3 up)
{
    pc_dvec3 slope = pc_dapply(pc_dtranspose(placement.rotation), up);
    return pc_ddot(placement.position, up) -
           (fabs(slope.x) * board->across + fabs(slope.y) * board->down) * board->square / 2;
}

/* `shared` has the placements of the instants that the cameras share. */
static bool is_floor(const struct pc_board_rig *rig, const struct pc_cameras *cameras,
                     const struct pc_placement *shared, int count, int which, pc_vec3 up)
{
    enum { LEAST_STILL = 3 };
    double size = pc_board_diagonal(rig->board), still = 0.002 * size, below = 0.1 * size;
    pc_dvec3 normal = normal_of(shared[which], up);
    double height = pc_ddot(shared[which].position, normal);
    if (pc_degrees_between(pc_narrowed(normal), up) > MOST_PITCH_DEGREES ||
        roll_under(cameras, pc_narrowed(normal)) > MOST_ROLL_DEGREES + 2 * roll_under(cameras, up))
        return false;
    for (int c = 0; c < cameras->count; c++)
        if (pc_ddot(pc_widened(cameras->items[c].centre), normal) < height)
            return false;
    int still_count = 0;
    for (int p = 0; p < count; p++) {
        if (lowest_point(rig->board, shared[p], normal) < height - below)
            return false;
        still_count +=
            pc_dlength(pc_dadd_scaled(shared[p].position, shared[which].position, -1)) < still;
    }
    return still_count >= pc_min(count, LEAST_STILL);
}

void pc_level_rig(struct pc_board_rig *rig, struct pc_warnings *warnings)
{
    struct pc_exact_cameras exact = {rig->camera_count, rig->cameras};
    struct pc_cameras cameras = pc_exact_round(&exact, (pc_dvec3){0});
    struct pc_placement *shared = PC_NEW(struct pc_placement, rig->placement_count);
    int count = 0, last = -1, floor = 0;
    for (const struct pc_rig_view *view = rig->views; view < rig->views + rig->view_count; view++)
        if (view->seen.use == PC_VIEW_SHARED && view->placement > last)
            shared[count++] = rig->placements[last = view->placement];

    pc_vec3 held_up = pc_cameras_up(&cameras);
    pc_dvec3 up = pc_widened(held_up), origin = {0};
    while (floor < count && !is_floor(rig, &cameras, shared, count, floor, held_up))
        floor++;
    if (floor < count) {
        up = normal_of(shared[floor], held_up);
        origin = shared[floor].position;
    } else {
        double lowest = INFINITY;
        for (int p = 0; p < count; p++) {
            origin = pc_dadd_scaled(origin, shared[p].position, 1.0 / count);
            lowest = fmin(lowest, lowest_point(rig->board, shared[p], up));
        }
        origin = pc_dadd_scaled(origin, up, lowest - pc_ddot(origin, up));
        pc_warnings_add(warnings,
                        "the board never lay on the floor, so height 0 is its lowest place, and %s",
                        roll_under(&cameras, held_up) < MOST_ROLL_DEGREES
                            ? "up is as the cameras are held"
                            : "up is a guess: the cameras are not held level");
    }
    pc_dmat3 turn = pc_drotation(pc_widened(pc_rodrigues(pc_upright(pc_narrowed(up)))));
    pc_exact_transform(&exact, 1, turn, pc_dapply(turn, pc_dscale(origin, -1)));
    pc_cameras_free(&cameras);
    free(shared);
}
