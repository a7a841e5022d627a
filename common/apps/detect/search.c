#include "apps/detect/search.h"

#include "base/memory.h"

/* The radius of a standing adult's crop, in metres; and how far people walk, in radii a second. */
static const float USUAL_RADIUS = 1.2F, WALKING = 1.5F;

/* A region in another camera is this much wider than the crop that is expected in it, for a person
 * who is taller or shorter, and so farther or nearer. */
static const float WIDENING = 1.7F;

/* Of the rate: for tiles, and at most for changes. Those and following up go on a debt, which the
 * last share repays. So a newcomer gets many calls at once, and a busy street only few for long. */
static const float TILE_SHARE = 0.125F, CHANGE_SHARE = 0.75F, REPAID_SHARE = 0.4F;

/* In seconds. */
static const float FIRST_PAUSE = 0.1F, LONGEST_PAUSE = 1.6F, FORGOTTEN = 1.5F;

enum { MOST_OTHER_CAMERAS = 3 };

/* In calls. Changes must leave some for following up. */
enum { MOST_DEBT = 32, MOST_DEBT_FOR_CHANGES = 24 };

/* The whole picture, then squares of these shares of its longer side, which overlap by a third or
 * more and cover it; then all again. `shift` changes the order within each size. */
static struct pc_crop tile_of(const struct pc_camera *camera, int number, int shift)
{
    static const float shares[] = {1, 0.6F, 0.35F};
    float width = (float)camera->width, height = (float)camera->height, sides[PC_COUNT(shares)];
    int across[PC_COUNT(shares)], down[PC_COUNT(shares)], total = 0, level = 0;
    for (int i = 0; i < PC_COUNT(shares); i++) {
        sides[i] = shares[i] * pc_maxf(width, height);
        across[i] = 1 + (int)ceilf(pc_maxf(width - sides[i] - 1, 0) / (0.67F * sides[i]));
        down[i] = 1 + (int)ceilf(pc_maxf(height - sides[i] - 1, 0) / (0.67F * sides[i]));
        total += across[i] * down[i];
    }
    for (number %= total; level + 1 < PC_COUNT(shares) && number >= across[level] * down[level];
         level++)
        number -= across[level] * down[level];
    number += shift;
    int row = (number / across[level] + down[level] / 2) % down[level],
        column = number % across[level];
    float x = across[level] > 1 ? (float)column / (float)(across[level] - 1) : 0.5F;
    float y = down[level] > 1 ? (float)row / (float)(down[level] - 1) : 0.5F, side = sides[level];
    return (struct pc_crop){{side / 2 + x * (width - side), side / 2 + y * (height - side)},
                            {0, -side / 2}};
}

static void add_region(struct pc_queries *queries, int camera, struct pc_crop region,
                       struct pc_crop guess)
{
    pc_add_query(queries, (struct pc_query){PC_QUERY_REGION, camera, region, guess, .figure = -1});
}

void pc_scan_tiles(struct pc_search *search, struct pc_queries *queries,
                   const struct pc_frame *frame, int count)
{
    for (int i = 0; i < count; i++) {
        int turn = search->tile_turn, place = turn % frame->view_count;
        int camera = pc_camera_in_turn(turn, frame->view_count);

        /* With many cameras a round is long, so every fourth goes on to the next tile. */
        int number = turn / frame->view_count + place / 4;
        add_region(queries, camera, tile_of(&frame->views[camera].camera, number, place),
                   (struct pc_crop){0});
        search->tile_turn = (turn + 1) % (1 << 30);
    }
}

void pc_reset_search_budget(struct pc_search *search)
{
    search->debt = 0;
    for (int i = 0; i < search->candidate_count; i++) {
        search->candidates[i].wait = 0;
        search->candidates[i].pause = FIRST_PAUSE;
    }
}

static void age_candidates(struct pc_search *search, float interval)
{
    int kept = 0;
    for (int i = 0; i < search->candidate_count; i++) {
        struct pc_candidate *candidate = &search->candidates[i];
        candidate->age += interval;
        candidate->wait -= interval;
        if (candidate->age < FORGOTTEN)
            search->candidates[kept++] = *candidate;
    }
    search->candidate_count = kept;
}

/* Adds to a credit, and takes its whole calls. */
static int calls_due(float *credit, float earned, int most)
{
    float whole = floorf(*credit + earned);
    *credit += earned - whole;
    return (int)pc_minf(whole, (float)most);
}

/* Plain clothes hardly change, so the region reaches well past the change. One that is tall and
 * narrow may be a whole person. */
static void add_change(struct pc_queries *queries, int c, const struct pc_camera *camera,
                       pc_box change)
{
    pc_vec3 middle = pc_box_middle(change), extent = pc_sub(change.high, change.low);
    float whole = (float)pc_max(camera->width, camera->height);
    float side = pc_minf(1.5F * pc_maxf(extent.x, extent.y) + 0.12F * whole, whole);
    struct pc_crop region = {{middle.x, middle.y}, {0, -side / 2}}, guess = {0};
    if (extent.y > 1.5F * extent.x)
        guess = (struct pc_crop){region.centre, {0, -0.7F * extent.y}};
    add_region(queries, c, region, guess);
}

void pc_scan(struct pc_search *search, struct pc_changes *changes, struct pc_queries *queries,
             const struct pc_frame *frame, float rate)
{
    enum { MOST_LOOKS = 4 }; /* for a call: comparing a picture is cheap, but not free */
    int count = frame->view_count;
    float earned = rate * frame->interval;
    age_candidates(search, frame->interval);
    search->debt = pc_maxf(search->debt - REPAID_SHARE * earned, 0);
    pc_scan_tiles(search, queries, frame,
                  calls_due(&search->tile_credit, TILE_SHARE * earned, 4 * count));

    int due = calls_due(&search->change_credit, CHANGE_SHARE * earned, count);
    for (int c = 0; c < count; c++)
        changes[c].elapsed += frame->interval;
    for (int looks = pc_min(MOST_LOOKS * due, count);
         due && looks && search->debt < MOST_DEBT_FOR_CHANGES; looks--) {
        int c = pc_camera_in_turn(search->change_turn, count);
        pc_box change;
        search->change_turn = (search->change_turn + 1) % count;
        if (pc_find_change(&changes[c], frame->views[c].picture, &queries->figures[c], &change)) {
            add_change(queries, c, &frame->views[c].camera, change);
            search->debt++;
            due--;
        }
    }
}

static bool have_like_size(float a, float b)
{
    return pc_maxf(a, b) < 1.6F * pc_minf(a, b);
}

/* `reach` is in radii. */
static bool is_near(struct pc_crop a, struct pc_crop b, float reach)
{
    float radius = pc_crop_radius(a);
    return hypotf(a.centre.x - b.centre.x, a.centre.y - b.centre.y) < reach * radius &&
           have_like_size(radius, pc_crop_radius(b));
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

/* The earlier candidate of that person, brought up to date, or a new one in the oldest's place. */
static struct pc_candidate *note_candidate(struct pc_search *search, int camera,
                                           struct pc_crop crop)
{
    struct pc_candidate *candidate = search->candidates, *oldest = candidate,
                        *end = candidate + search->candidate_count;
    for (; candidate < end; candidate++) {
        if (candidate->camera == camera &&
            is_near(candidate->crop, crop, 0.2F + WALKING * candidate->age))
            break;
        oldest = candidate->age > oldest->age ? candidate : oldest;
    }
    if (candidate == end) {
        candidate = search->candidate_count < PC_MOST_CANDIDATES
                        ? &search->candidates[search->candidate_count++]
                        : oldest;
        *candidate = (struct pc_candidate){.camera = camera, .pause = FIRST_PAUSE};
    }
    candidate->crop = crop;
    candidate->age = 0;
    return candidate;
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

/* True if a candidate in another camera may be of the person of a crop, who may have any size:
 * their rays nearly cross, where both have about the same. */
static bool may_match(const struct pc_frame *frame, int camera, struct pc_crop crop,
                      const struct pc_candidate *candidate)
{
    const struct pc_camera *cameras[2] = {&frame->views[camera].camera,
                                          &frame->views[candidate->camera].camera};
    const struct pc_crop crops[2] = {crop, candidate->crop};
    struct pc_ray rays[2];
    float metres[2];
    pc_vec3 hips;
    for (int i = 0; i < 2; i++)
        rays[i] =
            (struct pc_ray){cameras[i]->centre, pc_pixel_direction(cameras[i], crops[i].centre), 1};
    if (camera == candidate->camera || !pc_cross_rays(&rays[0], &rays[1], &hips))
        return false;
    for (int i = 0; i < 2; i++)
        metres[i] = pc_crop_radius(crops[i]) * pc_camera_local(cameras[i], hips).z /
                    pc_camera_focal(cameras[i]);
    return have_like_size(metres[0], metres[1]) &&
           pc_ray_distance_squared(rays, hips) < pc_square(0.15F * metres[0]);
}

static bool may_be_seen_elsewhere(const struct pc_search *search, const struct pc_frame *frame,
                                  int camera, struct pc_crop crop)
{
    struct pc_crop other;
    for (int c = 0; c < frame->view_count; c++)
        if (c != camera &&
            transfer(&frame->views[camera].camera, crop, &frame->views[c].camera, &other))
            return true;
    for (int i = 0; i < search->candidate_count; i++)
        if (may_match(frame, camera, crop, &search->candidates[i]))
            return true;
    return false;
}

static void add_if_worth_a_try(struct pc_search *search, struct pc_queries *queries,
                               const struct pc_frame *frame, int camera, struct pc_crop crop)
{
    if (is_known(queries, camera, crop))
        return;
    struct pc_candidate *candidate = note_candidate(search, camera, crop);
    if (candidate->wait > 0 || search->debt > MOST_DEBT ||
        (frame->view_count > 1 && !may_be_seen_elsewhere(search, frame, camera, crop)))
        return;
    candidate->wait = candidate->pause;
    candidate->pause = pc_minf(2 * candidate->pause, LONGEST_PAUSE);
    add_person(queries, frame, camera, crop);
}

static bool run_on_credit(struct pc_search *search, struct pc_queries *queries,
                          const struct pc_frame *frame)
{
    int calls = pc_run_queries(queries, frame);
    search->debt += (float)calls;
    return calls > 0;
}

/* The detector needs a head. The landmark network can do without, so it gets a region's guess if
 * the detector found nobody. */
bool pc_examine_regions(struct pc_search *search, struct pc_queries *queries, int first,
                        const struct pc_frame *frame)
{
    for (int i = first, end = queries->count; i < end; i++) {
        struct pc_query region = queries->items[i];
        if (region.kind != PC_QUERY_REGION)
            continue;
        for (int f = 0; f < region.found_count; f++)
            add_if_worth_a_try(search, queries, frame, region.camera, region.found[f]);
        if (!region.found_count && pc_crop_radius(region.guess) > 0)
            add_if_worth_a_try(search, queries, frame, region.camera, region.guess);
    }
    return run_on_credit(search, queries, frame);
}

/* A camera that has had a candidate of the person is asked there, and any other at a guess. */
static void add_other_cameras(const struct pc_search *search, struct pc_queries *queries,
                              int camera, struct pc_crop found, const struct pc_frame *frame)
{
    bool is_asked[PC_MAX_CAMERAS] = {false};
    int others = 0;
    for (const struct pc_candidate *candidate = search->candidates;
         candidate < search->candidates + search->candidate_count && others < MOST_OTHER_CAMERAS;
         candidate++)
        if (!is_asked[candidate->camera] && may_match(frame, camera, found, candidate) &&
            !is_known(queries, candidate->camera, candidate->crop)) {
            add_region(queries, candidate->camera, pc_crop_scaled(candidate->crop, WIDENING),
                       candidate->crop);
            is_asked[candidate->camera] = true;
            others++;
        }
    for (int step = 0; step < frame->view_count && others < MOST_OTHER_CAMERAS; step++) {
        int c = pc_camera_in_turn(frame->number + step, frame->view_count);
        struct pc_crop guess;
        if (c == camera || is_asked[c] ||
            !transfer(&frame->views[camera].camera, found, &frame->views[c].camera, &guess))
            continue;
        add_region(queries, c, pc_crop_scaled(guess, WIDENING), guess);
        others++;
    }
}

static void examine_near_guess(struct pc_queries *queries, struct pc_query region,
                               const struct pc_frame *frame)
{
    int near = 0;
    for (int f = 0; f < region.found_count; f++)
        if (is_near(region.guess, region.found[f], WIDENING)) {
            add_person(queries, frame, region.camera, region.found[f]);
            near++;
        }
    if (!near)
        add_person(queries, frame, region.camera, region.guess);
}

bool pc_seek_elsewhere(struct pc_search *search, struct pc_queries *queries, int stranger,
                       const struct pc_frame *frame)
{
    int first = queries->count;
    if (search->debt > MOST_DEBT)
        return false;
    add_other_cameras(search, queries, queries->items[stranger].camera,
                      *queries->items[stranger].found, frame);
    run_on_credit(search, queries, frame);
    for (int i = first, end = queries->count; i < end; i++)
        examine_near_guess(queries, queries->items[i], frame);
    return run_on_credit(search, queries, frame);
}
