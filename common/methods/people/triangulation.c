#include "methods/people/triangulation.h"

#include <stdio.h>

#include "base/memory.h"
#include "camera/triangulate.h"
#include "skeleton/joint_names.h"
#include "skeleton/skeleton.h"

/* Of the subject's diagonal: 7 cm on a person, which a careful guess at a hip is within. */
static const float TOLERANCE = 0.04F, LEAST_TOLERANCE_PIXELS = 3;

/* A camera's sides are swapped if undoing that takes away so many outliers, and this share of the
 * cost. One pair that was confused is reported as two clicks. */
static const float LEAST_SWAP_GAIN = 3, LEAST_SWAP_SHARE = 0.6F;

float pc_click_tolerance(pc_box subject)
{
    return pc_maxf(TOLERANCE * pc_distance(subject.low, subject.high), LEAST_TOLERANCE_PIXELS);
}

/* A few clicks, as in a repair, do not show the subject's size. It is then taken to be no less than
 * a third of the picture's height. */
static struct pc_observation observation_of(const struct pc_cameras *cameras,
                                            const struct pc_clicks *clicks,
                                            const struct pc_click *click)
{
    enum { FEW_CLICKS = 7 };
    pc_box box = PC_EMPTY_BOX;
    int count = 0;
    for (const struct pc_click *other = clicks->items; other < clicks->items + clicks->count;
         other++)
        if (other->camera == click->camera && pc_is_same_actor(click->name, other->name)) {
            box = pc_box_with(box, (pc_vec3){other->pixel.x, other->pixel.y, 0});
            count++;
        }
    float least =
        count > FEW_CLICKS ? 0 : TOLERANCE * (float)cameras->items[click->camera].height / 3;
    return (struct pc_observation){click->camera, click->pixel, click->confidence,
                                   pc_maxf(pc_click_tolerance(box), least)};
}

static int gather(const struct pc_cameras *cameras, const struct pc_clicks *clicks,
                  const char *name, struct pc_observation *observations)
{
    int count = 0;
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_click *click = pc_find_click(clicks, name, c);
        if (click)
            observations[count++] = observation_of(cameras, clicks, click);
    }
    return count;
}

/* The point that an outlier is on instead, or NULL. It reveals swapped sides and actors. */
static const char *mistaken_for(const struct pc_cameras *cameras,
                                const struct pc_observation *observation,
                                const struct pc_landmarks *landmarks)
{
    const char *name = NULL;
    float least = observation->tolerance / 2;
    for (int i = 0; i < landmarks->count; i++) {
        float residual = pc_reprojection_error(cameras, observation, landmarks->items[i].place);
        if (residual < least) {
            least = residual;
            name = landmarks->items[i].name;
        }
    }
    return name;
}

static void report_outliers(const struct pc_cameras *cameras,
                            const struct pc_observation *observations, int count,
                            const struct pc_landmarks *landmarks, int index,
                            struct pc_warnings *warnings)
{
    const struct pc_landmark *own = &landmarks->items[index];
    int inliers = 0;
    for (int s = 0; s < count; s++)
        inliers += pc_reprojection_error(cameras, &observations[s], own->place) <
                   observations[s].tolerance;
    if (inliers < 2 && count == 2) {
        pc_warnings_add(warnings,
                        "%s looks wrong in %s or %s: the two disagree, and a third would tell",
                        own->name, cameras->items[observations[0].camera].name,
                        cameras->items[observations[1].camera].name);
        return;
    }
    if (inliers < 2) {
        pc_warnings_add(warnings, "%s looks wrong: no two of its %d cameras agree", own->name,
                        count);
        return;
    }
    for (const struct pc_observation *observation = observations;
         observation < observations + count; observation++) {
        float residual = pc_reprojection_error(cameras, observation, own->place);
        if (residual < observation->tolerance)
            continue;
        const char *other = mistaken_for(cameras, observation, landmarks);
        pc_warnings_add(warnings,
                        "%s in %s looks wrong and is not used: it is %.0f pixels from where %d "
                        "other cameras put it%s%s",
                        own->name, cameras->items[observation->camera].name, (double)residual,
                        inliers, other ? ", on " : "", other ? other : "");
    }
}

static bool is_first_of_its_name(const struct pc_clicks *clicks, int index)
{
    for (int i = 0; i < index; i++)
        if (strcmp(clicks->items[i].name, clicks->items[index].name) == 0)
            return false;
    return true;
}

/* Of one actor in one camera: l_knee becomes r_knee, and back. */
static void swap_sides(struct pc_clicks *clicks, const char *actor, int camera)
{
    for (struct pc_click *click = clicks->items; click < clicks->items + clicks->count; click++)
        for (int i = 0; i < 2 * PC_COUNT(pc_side_prefixes); i++) {
            const char *own = pc_own_name(click->name), *side = pc_side_prefixes[i / 2][i % 2];
            if (click->camera != camera || !pc_is_same_actor(click->name, actor) ||
                strncmp(own, side, strlen(side)) != 0)
                continue;
            char *name = pc_format("%.*s%s%s", (int)(own - click->name), click->name,
                                   pc_side_prefixes[i / 2][1 - i % 2], own + strlen(side));
            snprintf(click->name, sizeof click->name, "%s", name);
            free(name);
            break;
        }
}

/* Each of an actor's clicks costs its squared reprojection error, in tolerances, up to 1. */
static float cost_of(const struct pc_cameras *cameras, const struct pc_clicks *clicks,
                     const char *actor)
{
    struct pc_observation observations[PC_MAX_CAMERAS];
    float cost = 0;
    for (int i = 0; i < clicks->count; i++) {
        if (!pc_is_same_actor(clicks->items[i].name, actor) || !is_first_of_its_name(clicks, i))
            continue;
        pc_vec3 point;
        int count = gather(cameras, clicks, clicks->items[i].name, observations);
        bool is_placed = pc_triangulate(cameras, observations, count, &point);
        for (int s = 0; s < count; s++) {
            float error = is_placed ? pc_reprojection_error(cameras, &observations[s], point) /
                                          observations[s].tolerance
                                    : 1;
            cost += pc_minf(error * error, 1);
        }
    }
    return cost;
}

/* A swapped click often lies near the right one's epipolar line. Joint by joint it would then win
 * over a sound camera, so a camera's clicks are tried together. False if none is swapped. */
static bool undo_swap(const struct pc_cameras *cameras, struct pc_clicks *clicks, const char *actor,
                      struct pc_warnings *warnings)
{
    float cost = cost_of(cameras, clicks, actor), least = cost;
    int best = -1, rival = -1;
    for (int c = 0; c < cameras->count && cost > LEAST_SWAP_GAIN; c++) {
        swap_sides(clicks, actor, c);
        float swapped = cost_of(cameras, clicks, actor);
        swap_sides(clicks, actor, c);
        if (swapped < least + 0.5F) { /* within half an outlier, it is a tie */
            rival = swapped > least - 0.5F ? best : -1;
            least = swapped, best = c;
        }
    }
    if (cost - least < pc_maxf(LEAST_SWAP_GAIN, LEAST_SWAP_SHARE * cost))
        return false;
    swap_sides(clicks, actor, best);
    int length = pc_actor_name_length(actor);
    if (rival < 0)
        pc_warnings_add(warnings,
                        "left and right%s%.*s are swapped in %s, and are taken the other way round",
                        length ? " of " : "", length, actor, cameras->items[best].name);
    else
        pc_warnings_add(
            warnings,
            "left and right%s%.*s are swapped in %s or %s, and a third camera would tell "
            "which; if it is the first, the result faces backwards",
            length ? " of " : "", length, actor, cameras->items[rival].name,
            cameras->items[best].name);
    return true;
}

static void undo_swaps(const struct pc_cameras *cameras, struct pc_clicks *clicks,
                       struct pc_warnings *warnings)
{
    for (int i = 0; i < clicks->count; i++) {
        int first = 0;
        while (!pc_is_same_actor(clicks->items[first].name, clicks->items[i].name))
            first++;
        while (first == i && undo_swap(cameras, clicks, clicks->items[i].name, warnings))
            continue;
    }
}

bool pc_triangulate_clicks(const struct pc_cameras *cameras, struct pc_clicks *clicks,
                           struct pc_warnings *warnings, struct pc_landmarks *landmarks,
                           struct pc_error *err)
{
    bool has_two_cameras = false;
    for (int i = 1; i < clicks->count; i++)
        has_two_cameras |= clicks->items[i].camera != clicks->items[0].camera;
    if (!has_two_cameras)
        return pc_fail(err, "it needs clicks in two or more of the cameras in use");

    undo_swaps(cameras, clicks, warnings);
    struct pc_observation *observations = PC_NEW(struct pc_observation, cameras->count);
    *landmarks = (struct pc_landmarks){.items = PC_NEW(struct pc_landmark, clicks->count)};
    for (int i = 0; i < clicks->count; i++) {
        if (!is_first_of_its_name(clicks, i))
            continue;
        const char *name = clicks->items[i].name;
        struct pc_landmark *next = &landmarks->items[landmarks->count];
        int count = gather(cameras, clicks, name, observations);
        snprintf(next->name, sizeof next->name, "%s", name);
        if (pc_triangulate(cameras, observations, count, &next->place))
            landmarks->count++;
        else if (count < 2)
            pc_warnings_add(warnings, "%s is left out: only %s has it", name,
                            cameras->items[clicks->items[i].camera].name);
        else
            pc_warnings_add(warnings, "%s is left out: its rays do not cross before the cameras",
                            name);
    }
    for (int i = 0; i < landmarks->count; i++)
        report_outliers(cameras, observations,
                        gather(cameras, clicks, landmarks->items[i].name, observations), landmarks,
                        i, warnings);
    free(observations);
    return landmarks->count > 0 || pc_fail(err, "no point can be placed from it");
}
