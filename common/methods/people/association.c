/* Each two detections in different cameras propose a figure in space. Every camera then adds the
 * detection that agrees with the figure best. The most prominent figure, which is the one that
 * fills the most of the most pictures, claims its detections, and the search starts again on the
 * rest. */
#include "methods/people/association.h"

#include <stdio.h>

#include "base/memory.h"
#include "camera/triangulate.h"

/* The share of a detection's confidence that must lie on a figure for it to be that person. */
static const float LEAST_AGREEMENT = 0.45F;

/* Someone less prominent than this share of the first is a bystander. */
static const float LEAST_PROMINENCE = 0.6F;

enum { LEAST_JOINTS = 5 };

struct figure {
    pc_vec3 joints[PC_PERSON_JOINTS];
    bool has[PC_PERSON_JOINTS];
    const struct pc_person *seen_as[PC_MAX_CAMERAS];
    float prominence;
};

struct crowd {
    const struct pc_cameras *cameras;
    const struct pc_people *people;
    float *tolerances; /* for each detection */
    bool *claimed;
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

static struct pc_observation sighting_of(const struct crowd *crowd, int detection, int joint)
{
    const struct pc_person *person = &crowd->people->items[detection];
    return (struct pc_observation){person->camera, person->joints[joint].pixel,
                                   person->joints[joint].confidence, crowd->tolerances[detection]};
}

/* The detection's confidence that lies on the figure, or 0 if it is someone else. */
static float support(const struct crowd *crowd, int detection, const struct figure *figure)
{
    float agreed = 0, all = 0;
    int count = 0;
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        struct pc_observation own = sighting_of(crowd, detection, j);
        if (!figure->has[j] || !(own.weight > 0))
            continue;
        float miss = pc_reprojection_error(crowd->cameras, &own, figure->joints[j]) / own.tolerance;
        agreed += own.weight / (1 + miss * miss);
        all += own.weight;
        count++;
    }
    return count >= LEAST_JOINTS && agreed > LEAST_AGREEMENT * all ? agreed : 0;
}

static void propose(const struct crowd *crowd, int a, int b, struct figure *figure)
{
    *figure = (struct figure){0};
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        struct pc_observation pair[] = {sighting_of(crowd, a, j), sighting_of(crowd, b, j)};
        figure->has[j] = pair[0].weight > 0 && pair[1].weight > 0 &&
                         pc_triangulate(crowd->cameras, pair, 2, &figure->joints[j]);
    }
    if (!(support(crowd, a, figure) > 0 && support(crowd, b, figure) > 0))
        return;
    for (int c = 0; c < crowd->cameras->count; c++) {
        float most = 0, size = 0;
        for (int d = 0; d < crowd->people->count; d++) {
            const struct pc_person *person = &crowd->people->items[d];
            float own = person->camera == c && !crowd->claimed[d] ? support(crowd, d, figure) : 0;
            if (own > most) {
                most = own;
                size = crowd->tolerances[d] / (float)crowd->cameras->items[c].height;
                figure->seen_as[c] = person;
            }
        }
        figure->prominence += most * size;
    }
}

static bool claim_next(const struct crowd *crowd, struct figure *best)
{
    const struct pc_people *people = crowd->people;
    struct figure proposal;
    best->prominence = 0;
    for (int a = 0; a < people->count; a++)
        for (int b = a + 1; b < people->count; b++) {
            if (crowd->claimed[a] || crowd->claimed[b] ||
                people->items[a].camera == people->items[b].camera)
                continue;
            propose(crowd, a, b, &proposal);
            if (proposal.prominence > best->prominence)
                *best = proposal;
        }
    for (int c = 0; best->prominence > 0 && c < crowd->cameras->count; c++)
        if (best->seen_as[c])
            crowd->claimed[best->seen_as[c] - people->items] = true;
    return best->prominence > 0;
}

/* `number` is 0 for the only actor. */
static void add_clicks(const struct pc_cameras *cameras, const struct figure *figure, int number,
                       struct pc_clicks *clicks)
{
    for (int j = 0; j < PC_PERSON_JOINTS; j++) {
        char *name = number ? pc_format("actor%d:%s", number, pc_person_joint_names[j])
                            : pc_format("%s", pc_person_joint_names[j]);
        for (int c = 0; c < cameras->count; c++) {
            const struct pc_person *person = figure->seen_as[c];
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
    struct crowd crowd = {cameras, people, PC_NEW(float, people->count),
                          PC_NEW(bool, people->count)};
    for (int d = 0; d < people->count; d++)
        crowd.tolerances[d] = tolerance_of(&people->items[d]);
    struct figure *figures = PC_NEW(struct figure, people->count + 1);
    int found = 0, kept = 0;
    while (claim_next(&crowd, &figures[found]))
        found++;
    while (kept < found &&
           (wanted ? kept < wanted
                   : figures[kept].prominence >= LEAST_PROMINENCE * figures[0].prominence))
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
        add_clicks(cameras, &figures[actor], kept > 1 ? actor + 1 : 0, clicks);
    PC_FREE(crowd.tolerances, crowd.claimed, figures);
    return !pc_failed(err);
}
