/* Greedy association, like RANSAC over every pair. Each two detections in different cameras are
 * triangulated into a candidate person. Every camera then adds the detection that supports the
 * candidate best. The most prominent candidate, which fills the most of the most pictures, is
 * assigned its detections, and the search starts again on the rest. */
#include "methods/people/association.h"

#include <stdio.h>

#include "base/memory.h"
#include "camera/triangulate.h"
#include "solve/robust.h"

/* The share of a detection's confidence that must support a candidate for it to be that person. */
static const float LEAST_SUPPORT = 0.45F;

/* Someone less prominent than this share of the first is a bystander. */
static const float LEAST_PROMINENCE = 0.6F;

enum { LEAST_JOINTS = 5 };

struct candidate {
    pc_vec3 joints[PC_PERSON_JOINTS];
    bool has[PC_PERSON_JOINTS];
    const struct pc_person *views[PC_MAX_CAMERAS];
    float prominence;
};

struct detections {
    const struct pc_cameras *cameras;
    const struct pc_people *people;
    float *tolerances; /* for each detection */
    bool *is_assigned;
};

static float tolerance_of(const struct pc_person *person)
{
    pc_box box = PC_EMPTY_BOX;
    for (int j = 0; j < PC_PERSON_JOINTS; j++)
        if (person->joints[j].confidence > 0)
            box = pc_box_with(box,
                              (pc_vec3){person->joints[j].pixel.x, person->joints[j].pixel.y, 0});
    return pc_click_tolerance(box);
}

static struct pc_observation observation_of(const struct detections *detections, int detection,
                                            int joint)
{
    const struct pc_person *person = &detections->people->items[detection];
    return (struct pc_observation){person->camera, person->joints[joint].pixel,
                                   person->joints[joint].confidence,
                                   detections->tolerances[detection]};
}

/* The sum of the keypoints' confidences, each with the Cauchy weight of its reprojection error; or
 * 0 if the detection is someone else. */
static float support(const struct detections *detections, int detection,
                     const struct candidate *candidate)
{
    float inlying = 0, all = 0;
    int count = 0;
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        struct pc_observation own = observation_of(detections, detection, j);
        if (!candidate->has[j] || !(own.weight > 0))
            continue;
        float residual =
            pc_reprojection_error(detections->cameras, &own, candidate->joints[j]) / own.tolerance;
        inlying += own.weight * pc_cauchy_weight(pc_square(residual), 1);
        all += own.weight;
        count++;
    }
    return count >= LEAST_JOINTS && inlying > LEAST_SUPPORT * all ? inlying : 0;
}

static void propose(const struct detections *detections, int a, int b, struct candidate *candidate)
{
    *candidate = (struct candidate){0};
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        struct pc_observation pair[] = {observation_of(detections, a, j),
                                        observation_of(detections, b, j)};
        candidate->has[j] = pair[0].weight > 0 && pair[1].weight > 0 &&
                            pc_triangulate(detections->cameras, pair, 2, &candidate->joints[j]);
    }
    if (!(support(detections, a, candidate) > 0 && support(detections, b, candidate) > 0))
        return;
    for (int c = 0; c < detections->cameras->count; c++) {
        float most = 0, size = 0;
        for (int d = 0; d < detections->people->count; d++) {
            const struct pc_person *person = &detections->people->items[d];
            float own = person->camera == c && !detections->is_assigned[d]
                            ? support(detections, d, candidate)
                            : 0;
            if (own > most) {
                most = own;
                size = detections->tolerances[d] / (float)detections->cameras->items[c].height;
                candidate->views[c] = person;
            }
        }
        candidate->prominence += most * size;
    }
}

static bool assign_next(const struct detections *detections, struct candidate *best)
{
    const struct pc_people *people = detections->people;
    struct candidate proposal;
    best->prominence = 0;
    for (int a = 0; a < people->count; a++)
        for (int b = a + 1; b < people->count; b++) {
            if (detections->is_assigned[a] || detections->is_assigned[b] ||
                people->items[a].camera == people->items[b].camera)
                continue;
            propose(detections, a, b, &proposal);
            if (proposal.prominence > best->prominence)
                *best = proposal;
        }
    for (int c = 0; best->prominence > 0 && c < detections->cameras->count; c++)
        if (best->views[c])
            detections->is_assigned[best->views[c] - people->items] = true;
    return best->prominence > 0;
}

/* `number` is 0 for the only actor. */
static void add_clicks(const struct pc_cameras *cameras, const struct candidate *candidate,
                       int number, struct pc_clicks *clicks)
{
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        char *name = number ? pc_format("actor%d:%s", number, pc_person_joint_names[j])
                            : pc_format("%s", pc_person_joint_names[j]);
        for (int c = 0; c < cameras->count; c++) {
            const struct pc_person *person = candidate->views[c];
            if (person && person->joints[j].confidence > 0)
                pc_add_click(clicks, name, c, person->joints[j].pixel,
                             person->joints[j].confidence);
        }
        free(name);
    }
}

bool pc_choose_actors(const struct pc_cameras *cameras, const struct pc_people *people, int wanted,
                      struct pc_warnings *warnings, struct pc_clicks *clicks, struct pc_error *err)
{
    struct detections detections = {cameras, people, PC_NEW(float, people->count),
                                    PC_NEW(bool, people->count)};
    for (int d = 0; d < people->count; d++)
        detections.tolerances[d] = tolerance_of(&people->items[d]);
    struct candidate *candidates = PC_NEW(struct candidate, people->count + 1);
    int found = 0, kept = 0;
    while (assign_next(&detections, &candidates[found]))
        found++;
    while (kept < found &&
           (wanted ? kept < wanted
                   : candidates[kept].prominence >= LEAST_PROMINENCE * candidates[0].prominence))
        kept++;

    if (!found)
        pc_fail(err, "no two cameras agree on a person; are the files those of these cameras?");
    else if (kept < wanted)
        pc_fail(err, "%d actors are wanted, but the cameras agree on only %d", wanted, found);
    else if (kept < found && !wanted)
        pc_warnings_add(warnings,
                        "%d of %d people left out as bystanders; to keep them, give the number "
                        "of actors",
                        found - kept, found);
    for (int actor = 0; actor < kept; actor++)
        add_clicks(cameras, &candidates[actor], kept > 1 ? actor + 1 : 0, clicks);
    PC_FREE(detections.tolerances, detections.is_assigned, candidates);
    return !pc_failed(err);
}
