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

/* A passer-by stays less long than this, or never has this share of the first person's peak of
 * prominence, or both leaves soon and has less than this share of the first person's in all. */
static const float LEAST_SECONDS = 0.8F, LEAST_PEAK_SHARE = 0.55F;
static const float SOON = 5, LEAST_TOTAL_SHARE = 0.12F;

/* Seconds over which prominence is averaged, before its peak is taken. */
static const float PEAK_SMOOTHING = 0.5F;

static void describe(struct pc_person_description *appearance, const struct pc_person_track *track,
                     const struct pc_detection *detection)
{
    for (int i = 0; i < 2 * PC_DESCRIBED_PARTS; i++) {
        struct pc_part_description *part = &appearance->parts[i / 2];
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
        identities->items[identities->count] = (struct pc_identity){.person = -1, .actor = -1};
    for (const struct pc_person_track *track = tracks->items; track < tracks->items + tracks->count;
         track++) {
        struct pc_identity *identity = &identities->items[track->id];
        struct pc_person_description *appearance = &identity->appearance;
        if (track->unconfirmed > 0)
            continue;
        bool is_first = appearance->seconds == 0;
        float since =
            is_first ? 0 : (float)(frame->number - identity->last_frame) * frame->interval;
        float seconds = pc_maxf(frame->interval, pc_minf(since, PC_TRACK_FRESH));
        identity->last_frame = frame->number;
        identity->last_place = pc_track_centre(track);
        if (is_first) {
            identity->first_frame = frame->number;
            identity->first_place = identity->last_place;
        }
        float prominence = pc_track_prominence(track, frame);
        appearance->seconds += seconds;
        appearance->size += seconds * track->size;
        appearance->prominence += seconds * prominence;
        identity->recent_prominence += (prominence - identity->recent_prominence) * seconds /
                                       pc_minf(appearance->seconds, seconds + PEAK_SMOOTHING);
        appearance->peak = appearance->seconds < PEAK_SMOOTHING
                               ? identity->recent_prominence
                               : pc_maxf(appearance->peak, identity->recent_prominence);
        for (int c = 0; c < frame->view_count; c++) {
            const struct pc_detection *detection = pc_find_detection(&views[c], track->id);
            if (detection)
                describe(appearance, track, detection);
        }
    }
}

/* The root mean square of the differences in colour and in length, each over its spread. */
static float difference(const struct pc_person_description *a,
                        const struct pc_person_description *b)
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

/* What it costs to say that one person went from the end of a track to the start of another, in
 * spreads. Infinite if nobody could. *is_continued is set if they hardly had to move or wait. */
static float passage(const struct pc_identity *from, const struct pc_identity *to, float size,
                     float interval, bool *is_continued)
{
    const float soon = 1, near = 0.5F;
    if (!from || !to)
        return 0;
    float gap = (float)(to->first_frame - from->last_frame) * interval;
    float apart = pc_distance(from->last_place, to->first_place) / size;
    *is_continued |= gap < soon && apart < near;
    return gap > 0 && apart < near + FASTEST * gap ? 0.1F * pc_minf(apart, 2) : INFINITY;
}

/* Infinite if a track cannot be that person's. A short track says little about its looks, and one
 * that carries on another needs to say little. Someone who only passes far behind is not the actor
 * who is out at that time, whatever they wear. */
static float joining_cost(const struct pc_identities *identities, int person,
                          const struct pc_identity *track, float interval)
{
    const struct pc_identity *before = NULL, *after = NULL;
    for (int id = person; id >= 0; id = identities->items[id].next) {
        const struct pc_identity *other = &identities->items[id];
        if (other->first_frame <= track->first_frame)
            before = !before || other->first_frame > before->first_frame ? other : before;
        else
            after = !after || other->first_frame < after->first_frame ? other : after;
    }
    const struct pc_person_description *known = &identities->items[person].appearance,
                                       *own = &track->appearance;
    bool is_continued = false;
    float size = known->size / known->seconds;
    float cost = passage(before, track, size, interval, &is_continued) +
                 passage(track, after, size, interval, &is_continued);
    if (!is_continued &&
        pc_minf(own->peak, known->peak) < LEAST_PEAK_SHARE * pc_maxf(own->peak, known->peak))
        return INFINITY;
    float trust = own->seconds / (own->seconds + 0.2F) * (is_continued ? 0.5F : 1);
    return cost + trust * difference(known, own);
}

static void add_appearance(struct pc_person_description *sum,
                           const struct pc_person_description *more)
{
    sum->seconds += more->seconds;
    sum->size += more->size;
    sum->prominence += more->prominence;
    sum->peak = pc_maxf(sum->peak, more->peak);
    for (int i = 0; i < PC_DESCRIBED_PARTS; i++) {
        struct pc_part_description *part = &sum->parts[i];
        part->colour = pc_add(part->colour, more->parts[i].colour);
        part->colour_weight += more->parts[i].colour_weight;
        part->length += more->parts[i].length;
        part->length_weight += more->parts[i].length_weight;
    }
}

struct ranked {
    float value;
    int id;
};

static int largest_first(const void *first, const void *second)
{
    const struct ranked *a = first, *b = second;
    return a->value != b->value ? (a->value < b->value) - (a->value > b->value) : a->id - b->id;
}

/* The best seen first, so that a glimpse of someone else cannot come between a person's tracks. */
void pc_join_tracks(struct pc_identities *identities, float frame_interval)
{
    struct pc_identity *items = identities->items;
    struct ranked *order = PC_NEW(struct ranked, identities->count);
    int count = 0;
    for (int id = 0; id < identities->count; id++)
        if (items[id].appearance.seconds > 0)
            order[count++] = (struct ranked){items[id].appearance.prominence, id};
    qsort(order, (size_t)count, sizeof *order, largest_first);
    for (int i = 0; i < count; i++) {
        struct pc_identity *track = &items[order[i].id];
        float least = MOST_DIFFERENCE;
        track->person = order[i].id;
        track->next = -1;
        for (int j = 0; j < i; j++) {
            int id = order[j].id;
            float cost = items[id].person == id
                             ? joining_cost(identities, id, track, frame_interval)
                             : INFINITY;
            if (cost < least) {
                least = cost;
                track->person = id;
            }
        }
        struct pc_identity *person = &items[track->person];
        if (person != track) {
            add_appearance(&person->appearance, &track->appearance);
            track->next = person->next;
            person->next = order[i].id;
        }
    }
    free(order);
}

void pc_set_actor(struct pc_identities *identities, int id, int actor)
{
    for (id = identities->items[id].person; id >= 0; id = identities->items[id].next)
        identities->items[id].actor = actor;
}

static bool stays(const struct pc_person_description *own,
                  const struct pc_person_description *first)
{
    return own->seconds >= pc_minf(LEAST_SECONDS, first->seconds / 2);
}

static bool is_main(const struct pc_person_description *own,
                    const struct pc_person_description *first)
{
    return stays(own, first) && own->peak >= LEAST_PEAK_SHARE * first->peak &&
           (own->seconds >= SOON || own->prominence >= LEAST_TOTAL_SHARE * first->prominence);
}

int pc_choose_main_people(struct pc_identities *identities, int wanted, int *left_out)
{
    const struct pc_identity *items = identities->items;
    struct ranked *order = PC_NEW(struct ranked, identities->count);
    bool *is_chosen = PC_NEW(bool, identities->count);
    int people = 0, count = 0;
    for (int id = 0; id < identities->count; id++)
        if (items[id].person == id)
            order[people++] = (struct ranked){items[id].appearance.prominence, id};
    qsort(order, (size_t)people, sizeof *order, largest_first);
    *left_out = 0;
    for (int rank = 0, taken = 0; rank < people; rank++) {
        const struct pc_person_description *own = &items[order[rank].id].appearance,
                                           *first = &items[order->id].appearance;
        is_chosen[order[rank].id] =
            wanted > 0 ? taken < wanted && stays(own, first)
                       : rank < PC_MAX_TRACKS && (wanted == PC_EVERYBODY || is_main(own, first));
        taken += is_chosen[order[rank].id];
        *left_out += !is_chosen[order[rank].id] && stays(own, first);
    }
    for (int id = 0; id < identities->count; id++)
        if (items[id].person >= 0 && is_chosen[items[id].person] && items[id].actor < 0)
            pc_set_actor(identities, id, count++);
    PC_FREE(order, is_chosen);
    return count;
}
