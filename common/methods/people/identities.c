#include "methods/people/identities.h"

#include "base/memory.h"

/* Each part has the colour at its first landmark, and the length from there to its second. */
static const int PARTS[PC_DESCRIBED_PARTS][2] = {
    {PC_L_SHOULDER, PC_L_HIP}, {PC_L_ELBOW, PC_L_SHOULDER}, {PC_L_HIP, PC_L_KNEE},
    {PC_L_KNEE, PC_L_ANKLE},   {PC_L_ANKLE, PC_L_KNEE},     {PC_L_EAR, PC_L_HIP}};

/* How much one person's mean colours, in grey levels, and lengths differ from track to track. */
static const float COLOUR_SPREAD = 20, LENGTH_SPREAD = 0.06F;

/* In those spreads. */
static const float MOST_DIFFERENCE = 2;

/* In sizes of the person a second: a sprint. */
static const float FASTEST = 5;

/* A passer-by stays less long than this, or has less than these shares of the first person's
 * prominence: in all, and in a second. */
static const float LEAST_SECONDS = 0.8F, LEAST_TOTAL_SHARE = 0.12F, LEAST_SHARE = 0.55F;

static void describe(struct pc_identity *identity, const struct pc_person_track *track,
                     const struct pc_detection *detection)
{
    for (int i = 0; i < 2 * PC_DESCRIBED_PARTS; i++) {
        struct pc_part_description *part = &identity->parts[i / 2];
        int from = PARTS[i / 2][0] + i % 2, to = PARTS[i / 2][1] + i % 2;
        const struct pc_keypoint *point = &detection->points[from];
        pc_vec3 colour = {point->colour[0], point->colour[1], point->colour[2]};
        float weight = pc_dot(colour, colour) > 0 ? pc_square(point->confidence) : 0;
        part->colour = pc_add_scaled(part->colour, colour, weight);
        part->colour_weight += weight;
        weight = track->points[from].support * track->points[to].support;
        part->length +=
            weight * pc_distance(track->points[from].position, track->points[to].position);
        part->length_weight += weight;
    }
}

void pc_describe_tracks(struct pc_identities *identities, const struct pc_person_tracks *tracks,
                        const struct pc_frame *frame, const struct pc_keypoints *views)
{
    PC_RESERVE(identities->items, tracks->next_id);
    for (; identities->count < tracks->next_id; identities->count++)
        identities->items[identities->count] =
            (struct pc_identity){.first_frame = -1, .joined_to = identities->count, .actor = -1};
    for (const struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++) {
        struct pc_identity *identity = &identities->items[track->id];
        if (track->unconfirmed > 0)
            continue;
        identity->last_frame = frame->number;
        identity->last_place = pc_track_centre(track);
        if (identity->first_frame < 0) {
            identity->first_frame = frame->number;
            identity->first_place = identity->last_place;
        }
        identity->seconds += frame->interval;
        identity->size_sum += frame->interval * track->size;
        for (int c = 0; c < frame->view_count; c++) {
            const struct pc_camera *camera = &frame->views[c].camera;
            const struct pc_detection *detection = pc_find_detection(&views[c], track->id);
            pc_vec3 at = pc_project(camera, identity->last_place);
            if (pc_in_view(camera, at, 0))
                identity->prominence +=
                    frame->interval *
                    pc_minf(track->size * camera->fy / at.z / (float)camera->height, 1);
            if (detection)
                describe(identity, track, detection);
        }
    }
}

/* The root mean square of the differences in colour and in length, each over its spread. */
static float difference(const struct pc_identity *a, const struct pc_identity *b)
{
    float colours = 0, colour_count = 0, lengths[2] = {0};
    for (int i = 0; i < PC_DESCRIBED_PARTS; i++) {
        const struct pc_part_description *p = &a->parts[i], *q = &b->parts[i];
        if (p->colour_weight > 0 && q->colour_weight > 0) {
            colours += pc_distance_squared(pc_scale(p->colour, 1 / p->colour_weight),
                                           pc_scale(q->colour, 1 / q->colour_weight));
            colour_count += 3;
        }
        if (p->length_weight > 0 && q->length_weight > 0) {
            lengths[0] += p->length / p->length_weight;
            lengths[1] += q->length / q->length_weight;
        }
    }
    float length =
        lengths[0] > 0 && lengths[1] > 0 ? logf(lengths[0] / lengths[1]) / LENGTH_SPREAD : 0;
    return sqrtf((colours / pc_maxf(colour_count, 1) / pc_square(COLOUR_SPREAD) + length * length) /
                 2);
}

/* Infinite if the later track cannot be the earlier person's. A short track says little about its
 * looks, and one that starts where the other has just ended needs to say little. */
static float joining_cost(const struct pc_identity *earlier, const struct pc_identity *later,
                          float interval)
{
    const float soon = 1;
    float gap = (float)(later->first_frame - earlier->last_frame) * interval;
    float sizes_apart =
        pc_distance(earlier->last_place, later->first_place) * earlier->seconds / earlier->size_sum;
    if (gap <= 0 || sizes_apart > 0.3F + FASTEST * gap)
        return INFINITY;
    float shorter = pc_minf(earlier->seconds, later->seconds);
    float trust = shorter / (shorter + 0.2F) * (gap < soon && sizes_apart < 0.5F ? 0.5F : 1);
    return trust * difference(earlier, later) + 0.1F * pc_minf(sizes_apart, 2);
}

static void join(struct pc_identity *person, const struct pc_identity *track)
{
    person->last_frame = track->last_frame;
    person->last_place = track->last_place;
    person->seconds += track->seconds;
    person->prominence += track->prominence;
    person->size_sum += track->size_sum;
    for (int i = 0; i < PC_DESCRIBED_PARTS; i++) {
        struct pc_part_description *part = &person->parts[i];
        part->colour = pc_add(part->colour, track->parts[i].colour);
        part->colour_weight += track->parts[i].colour_weight;
        part->length += track->parts[i].length;
        part->length_weight += track->parts[i].length_weight;
    }
}

static bool is_person(const struct pc_identities *identities, int id)
{
    return identities->items[id].joined_to == id && identities->items[id].seconds > 0;
}

void pc_join_tracks(struct pc_identities *identities, float frame_interval)
{
    for (int id = 0; id < identities->count; id++) {
        struct pc_identity *track = &identities->items[id];
        float least = MOST_DIFFERENCE;
        for (int earlier = 0; track->seconds > 0 && earlier < id; earlier++) {
            float cost = is_person(identities, earlier)
                             ? joining_cost(&identities->items[earlier], track, frame_interval)
                             : INFINITY;
            if (cost < least) {
                least = cost;
                track->joined_to = earlier;
            }
        }
        if (track->joined_to != id)
            join(&identities->items[track->joined_to], track);
    }
}

void pc_set_actor(struct pc_identities *identities, int id, int actor)
{
    for (int other = 0; other < identities->count; other++)
        if (identities->items[other].joined_to == identities->items[id].joined_to)
            identities->items[other].actor = actor;
}

int pc_choose_main_people(struct pc_identities *identities, int wanted, int *left_out)
{
    const struct pc_identity *first = NULL;
    for (int id = 0; id < identities->count; id++)
        if (is_person(identities, id) &&
            (!first || identities->items[id].prominence > first->prominence))
            first = &identities->items[id];
    int count = *left_out = 0;
    for (int id = 0; first && id < identities->count; id++) {
        const struct pc_identity *own = &identities->items[id];
        if (!is_person(identities, id))
            continue;
        int rank = 0;
        for (int other = 0; other < identities->count; other++)
            rank += is_person(identities, other) &&
                    (identities->items[other].prominence > own->prominence ||
                     (identities->items[other].prominence == own->prominence && other < id));
        bool stays = own->seconds >= pc_minf(LEAST_SECONDS, first->seconds / 2);
        bool is_main =
            stays && own->prominence >= LEAST_TOTAL_SHARE * first->prominence &&
            own->prominence / own->seconds >= LEAST_SHARE * first->prominence / first->seconds;
        if (wanted ? rank < wanted : is_main && rank < PC_MAX_TRACKS)
            pc_set_actor(identities, id, count++);
        else
            *left_out += stays;
    }
    return count;
}
