#include "apps/detect/search.h"

#include "base/memory.h"

/* The radius of a standing adult's crop, in metres. */
static const float USUAL_RADIUS = 1.2F;

/* A region in another camera is this much wider than the crop that is expected in it, for a person
 * who is taller or shorter, and so farther or nearer. */
static const float WIDENING = 1.7F;

/* Of the rate: for tiles, which leaves the rest for changes; and on top, for following up. */
static const float TILE_SHARE = 0.25F, FOLLOW_UP_SHARE = 0.75F;

/* In seconds. */
static const float FIRST_PAUSE = 0.1F, LONGEST_PAUSE = 1.6F, FORGOTTEN = 1.5F;

enum { MOST_OTHER_CAMERAS = 3, MOST_NEWCOMERS = 4, MOST_DEBT = 24 };

/* Squares of that share of the longer side, which overlap by a third or more and cover the picture.
 */
static struct pc_crop tile_of(const struct pc_camera *camera, float share, int number)
{
    float width = (float)camera->width, height = (float)camera->height;
    float side = share * pc_maxf(width, height), most_step = 0.67F * side;
    int across = 1 + (int)ceilf(pc_maxf(width - side - 1, 0) / most_step);
    int down = 1 + (int)ceilf(pc_maxf(height - side - 1, 0) / most_step);
    int row = (number / across + down / 2) % down, column = (number + across / 2) % across;
    float x = across > 1 ? (float)column / (float)(across - 1) : 0.5F;
    float y = down > 1 ? (float)row / (float)(down - 1) : 0.5F;
    return (struct pc_crop){{side / 2 + x * (width - side), side / 2 + y * (height - side)},
                            {0, -side / 2}};
}

static void add_region(struct pc_queries *queries, int camera, struct pc_crop region)
{
    pc_add_query(queries, (struct pc_query){PC_QUERY_REGION, camera, region, .figure = -1});
}

void pc_scan_tiles(struct pc_search *search, struct pc_queries *queries,
                   const struct pc_frame *frame, int count)
{
    static const float shares[] = {1, 0.6F, 0.35F, 0.6F, 0.35F};
    for (int i = 0; i < count; i++) {
        int turn = search->tile_turn, camera = pc_camera_in_turn(turn, frame->view_count);
        int round = turn / frame->view_count;

        /* With many cameras a round is long, so they differ in the kind of tile. */
        int step = round + turn % frame->view_count / 4;
        int kind = step % PC_COUNT(shares), cycle = step / PC_COUNT(shares);
        add_region(queries, camera,
                   tile_of(&frame->views[camera].camera, shares[kind], 2 * cycle + (kind > 2)));
        search->tile_turn = (turn + 1) % (1 << 30);
    }
}

static void age_sightings(struct pc_search *search, float interval)
{
    int kept = 0;
    for (int i = 0; i < search->sighting_count; i++) {
        struct pc_sighting *sighting = &search->sightings[i];
        sighting->age += interval;
        sighting->wait -= interval;
        if (sighting->age < FORGOTTEN)
            search->sightings[kept++] = *sighting;
    }
    search->sighting_count = kept;
}

/* Adds to a credit, and takes its whole calls. */
static int calls_due(float *credit, float earned, int most)
{
    float whole = floorf(*credit + earned);
    *credit += earned - whole;
    return (int)pc_minf(whole, (float)most);
}

void pc_scan(struct pc_search *search, struct pc_changes *changes, struct pc_queries *queries,
             const struct pc_frame *frame, float rate)
{
    enum { MOST_LOOKS = 4 }; /* for a call: comparing a picture is cheap, but not free */
    int count = frame->view_count;
    float earned = rate * frame->interval;
    age_sightings(search, frame->interval);
    search->debt = pc_maxf(search->debt - FOLLOW_UP_SHARE * earned, 0);
    pc_scan_tiles(search, queries, frame,
                  calls_due(&search->tile_credit, TILE_SHARE * earned, 4 * count));

    int due = calls_due(&search->change_credit, (1 - TILE_SHARE) * earned, count);
    for (int c = 0; c < count; c++)
        changes[c].elapsed += frame->interval;
    for (int looks = pc_min(MOST_LOOKS * due, count); due && looks; looks--) {
        int c = pc_camera_in_turn(search->change_turn, count);
        struct pc_crop region;
        search->change_turn = (search->change_turn + 1) % count;
        if (pc_find_change(&changes[c], frame->views[c].picture, &queries->figures[c], &region)) {
            add_region(queries, c, region);
            due--;
        }
    }
}

/* `reach` is in radii. */
static bool is_near(struct pc_crop a, struct pc_crop b, float reach)
{
    float radius = pc_crop_radius(a), ratio = pc_crop_radius(b) / radius;
    return hypotf(a.centre.x - b.centre.x, a.centre.y - b.centre.y) < reach * radius &&
           ratio > 0.6F && ratio < 1.6F;
}

/* True if the crop is of someone who is tracked, or has been asked about in this frame. */
static bool is_known(const struct pc_queries *queries, int camera, struct pc_crop crop)
{
    const float reach = 0.2F;
    const struct pc_figures *figures = &queries->figures[camera];
    for (int f = 0; f < figures->count; f++)
        if (figures->items[f].is_fresh && is_near(pc_figure_crop(&figures->items[f]), crop, reach))
            return true;
    for (int i = 0; i < queries->count; i++) {
        const struct pc_query *query = &queries->items[i];
        if (query->kind == PC_QUERY_PERSON && query->camera == camera &&
            (i >= queries->done ? is_near(query->crop, crop, reach)
                                : query->found_count && is_near(*query->found, crop, reach)))
            return true;
    }
    return false;
}

static void add_person(struct pc_queries *queries, const struct pc_frame *frame, int camera,
                       struct pc_crop crop)
{
    if (pc_crop_is_usable(crop, &frame->views[camera].camera) && !is_known(queries, camera, crop))
        pc_add_query(queries, (struct pc_query){PC_QUERY_PERSON, camera, crop, .figure = -1,
                                                .is_rough = true});
}

/* The earlier sighting of that person, brought up to date, or a new one in the oldest's place. */
static struct pc_sighting *note_sighting(struct pc_search *search, int camera, struct pc_crop crop)
{
    const float walking = 1.5F; /* radii a second */
    struct pc_sighting *sighting = search->sightings, *oldest = sighting,
                       *end = sighting + search->sighting_count;
    for (; sighting < end; sighting++) {
        if (sighting->camera == camera &&
            is_near(sighting->crop, crop, 0.2F + walking * sighting->age))
            break;
        oldest = sighting->age > oldest->age ? sighting : oldest;
    }
    if (sighting == end) {
        sighting = search->sighting_count < PC_MOST_SIGHTINGS
                       ? &search->sightings[search->sighting_count++]
                       : oldest;
        *sighting = (struct pc_sighting){.camera = camera, .pause = FIRST_PAUSE};
    }
    sighting->crop = crop;
    sighting->age = 0;
    return sighting;
}

/* Where another camera would see the person of a crop, if of the usual size. */
static bool transfer(const struct pc_camera *from, struct pc_crop crop, const struct pc_camera *to,
                     struct pc_crop *other)
{
    float depth = pc_camera_focal(from) * USUAL_RADIUS / pc_crop_radius(crop);
    pc_vec3 centre =
        pc_project(to, pc_unproject(from, (pc_vec3){crop.centre.x, crop.centre.y, depth}));
    *other =
        (struct pc_crop){{centre.x, centre.y}, {0, -pc_camera_focal(to) * USUAL_RADIUS / centre.z}};
    pc_vec3 top =
        pc_project(to, pc_unproject(from, (pc_vec3){crop.centre.x + crop.up.x / 2,
                                                    crop.centre.y + crop.up.y / 2, depth}));
    float length = hypotf(top.x - centre.x, top.y - centre.y), radius = pc_crop_radius(*other);
    if (length > radius / 4)
        other->up =
            (pc_vec2){(top.x - centre.x) * radius / length, (top.y - centre.y) * radius / length};
    return centre.z > 0 && pc_crop_is_usable(*other, to);
}

static bool may_be_seen_elsewhere(const struct pc_frame *frame, int camera, struct pc_crop crop)
{
    struct pc_crop other;
    for (int c = 0; c < frame->view_count; c++)
        if (c != camera &&
            transfer(&frame->views[camera].camera, crop, &frame->views[c].camera, &other))
            return true;
    return false;
}

/* Asks for the landmarks of those in a region who are worth a try. */
static void examine_region(struct pc_search *search, struct pc_queries *queries,
                           struct pc_query region, const struct pc_frame *frame)
{
    for (const struct pc_crop *crop = region.found; crop < region.found + region.found_count;
         crop++) {
        if (is_known(queries, region.camera, *crop))
            continue;
        struct pc_sighting *sighting = note_sighting(search, region.camera, *crop);
        if (sighting->wait > 0 || search->debt > MOST_DEBT ||
            !may_be_seen_elsewhere(frame, region.camera, *crop))
            continue;
        sighting->wait = sighting->pause;
        sighting->pause = pc_minf(2 * sighting->pause, LONGEST_PAUSE);
        add_person(queries, frame, region.camera, *crop);
    }
}

static void seek_in_other_cameras(struct pc_queries *queries, int camera, struct pc_crop found,
                                  const struct pc_frame *frame)
{
    for (int step = 0, others = 0; step < frame->view_count && others < MOST_OTHER_CAMERAS;
         step++) {
        int c = pc_camera_in_turn(frame->number + step, frame->view_count);
        struct pc_crop crop;
        if (c == camera ||
            !transfer(&frame->views[camera].camera, found, &frame->views[c].camera, &crop))
            continue;
        others++;
        add_region(queries, c, pc_crop_scaled(crop, WIDENING));
    }
}

/* Asks for the landmarks of those in a region who may be the person sought. The detector needs a
 * head; the landmark network can do without, so it gets the guess if nobody new was found. */
static void examine_guess(struct pc_queries *queries, struct pc_query region,
                          const struct pc_frame *frame)
{
    int count = queries->count;
    struct pc_crop guess = pc_crop_scaled(region.crop, 1 / WIDENING);
    for (int f = 0; f < region.found_count; f++)
        if (is_near(guess, region.found[f], WIDENING))
            add_person(queries, frame, region.camera, region.found[f]);
    if (queries->count == count)
        add_person(queries, frame, region.camera, guess);
}

bool pc_follow_up(struct pc_search *search, struct pc_queries *queries, int first,
                  const struct pc_frame *frame)
{
    int people = queries->count;
    for (int i = first; i < people; i++)
        if (queries->items[i].kind == PC_QUERY_REGION)
            examine_region(search, queries, queries->items[i], frame);
    int calls = pc_run_queries(queries, frame), guesses = queries->count;

    for (int i = people, newcomers = 0; i < guesses && newcomers < MOST_NEWCOMERS; i++)
        if (queries->items[i].found_count) {
            seek_in_other_cameras(queries, queries->items[i].camera, *queries->items[i].found,
                                  frame);
            newcomers++;
        }
    calls += pc_run_queries(queries, frame);

    for (int i = guesses, end = queries->count; i < end; i++)
        examine_guess(queries, queries->items[i], frame);
    calls += pc_run_queries(queries, frame);
    search->debt += (float)calls;
    return calls > 0;
}
