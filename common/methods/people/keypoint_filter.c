/* Robust local regression (Cleveland's LOESS). With t the time from the frame, in shares of the
 * window, a landmark's pixels y_t and their confidences c_t, a parabola p(t) minimises
 *
 *     sum (1 - t^2) c_t^2 cauchy(|p(t) - y_t|^2) + RIDGE |p''/2|^2,
 *
 * by reweighted least squares. The keypoint is p(0). Its squared confidence is the window's mean of
 * c_t^2 times the Cauchy weight, so it falls where the detections disagree. Nothing is
 * extrapolated. */
#include "methods/people/keypoint_filter.h"

#include "base/memory.h"
#include "math/matrix.h"
#include "methods/people/sides.h"
#include "solve/robust.h"

/* Of the person's extent in the picture. */
static const float OUTLIER_SCALE = 0.02F;

/* With two detections the parabola is a line, and with one a constant. */
static const float RIDGE = 0.003F, SLOPE_RIDGE = 1e-4F;

/* Where detections are dense, so many on each side are enough, and fast motion is kept. */
enum { MOST_EACH_WAY = 7, MOST_IN_WINDOW = 2 * MOST_EACH_WAY + 1, ITERATIONS = 4 };

/* Of the person's extent: how far a limb goes in the time of the filter's radius. */
static const float LIMB_TRAVEL = 0.24F;

/* Against the loss of the steps between detections, for each keypoint that is moved. */
static const float SWAP_COST = 0.7F;

struct held_frame {
    int number;
    struct pc_keypoints *views;
};

struct pc_keypoint_filter {
    const struct pc_keypoint_names *names;
    int view_count, radius;
    int next;                  /* the number of the frame to be taken */
    int count, capacity;       /* of the frames held */
    struct held_frame *frames; /* in order */
    struct pc_keypoints *filtered;
};

/* One person's detections in one camera, round a frame. */
struct window {
    int count;
    struct sample {
        const struct pc_detection *detection;
        float time;
        bool is_swapped[PC_SIDED_PARTS];
    } samples[MOST_IN_WINDOW]; /* in order of time */
    float reach;               /* the frames that a time of 1 stands for */
    float extent;              /* in pixels */
};

struct pc_keypoint_filter *pc_keypoint_filter_new(int view_count,
                                                  const struct pc_keypoint_names *names, int radius)
{
    struct pc_keypoint_filter *filter = PC_NEW(struct pc_keypoint_filter, 1);
    *filter = (struct pc_keypoint_filter){names, view_count, radius, .capacity = 2 * radius + 2};
    filter->frames = PC_NEW(struct held_frame, filter->capacity);
    filter->filtered = PC_NEW(struct pc_keypoints, view_count * (filter->capacity + 1));
    for (int i = 0; i < filter->capacity; i++)
        filter->frames[i].views = filter->filtered + view_count * (i + 1);
    return filter;
}

void pc_keypoint_filter_free(struct pc_keypoint_filter *filter)
{
    for (int i = 0; i < filter->view_count * (filter->capacity + 1); i++)
        free(filter->filtered[i].items);
    PC_FREE(filter->filtered, filter->frames, filter);
}

void pc_keypoint_filter_add(struct pc_keypoint_filter *filter, int number,
                            const struct pc_keypoints *views)
{
    struct held_frame *frames = filter->frames;
    if (!filter->count)
        filter->next = number;
    while (filter->count && frames->number < filter->next - filter->radius) {
        struct held_frame oldest = *frames;
        memmove(frames, frames + 1, (size_t)--filter->count * sizeof *frames);
        frames[filter->count] = oldest;
    }
    struct held_frame *held = &frames[filter->count++];
    held->number = number;
    for (int c = 0; c < filter->view_count; c++) {
        held->views[c].count = 0;
        for (const struct pc_detection *own = views[c].items; own < views[c].items + views[c].count;
             own++)
            *pc_add_detection(&held->views[c], own->person) = *own;
    }
}

static float extent_of(const struct pc_detection *detection, int landmark_count)
{
    pc_box box = PC_EMPTY_BOX;
    for (const struct pc_keypoint *point = detection->points;
         point < detection->points + landmark_count; point++)
        if (point->confidence > 0)
            box = pc_box_with(box, (pc_vec3){point->pixel.x, point->pixel.y, 0});
    return pc_maxf(box.high.x - box.low.x, box.high.y - box.low.y);
}

static struct window window_of(const struct pc_keypoint_filter *filter, int camera, int person)
{
    struct window window = {.extent = 1};
    int reach = 0;
    for (int counts[3] = {0};
         reach <= filter->radius && pc_max(counts[0], counts[2]) < MOST_EACH_WAY; reach++)
        for (const struct held_frame *held = filter->frames; held < filter->frames + filter->count;
             held++) {
            int time = held->number - filter->next;
            const struct pc_detection *detection =
                abs(time) == reach ? pc_find_detection(&held->views[camera], person) : NULL;
            if (!detection)
                continue;
            counts[1 + (time > 0) - (time < 0)]++;
            window.extent =
                pc_maxf(window.extent, extent_of(detection, filter->names->landmark_count));
            if (time < 0)
                memmove(window.samples + 1, window.samples,
                        (size_t)window.count * sizeof *window.samples);
            window.samples[time < 0 ? 0 : window.count] =
                (struct sample){detection, .time = (float)time};
            window.count++;
        }
    window.reach = (float)reach;
    for (int i = 0; i < window.count; i++)
        window.samples[i].time /= window.reach;
    return window;
}

/* The loss of a part's step to sample n from the one before, whose sides may be crossed. */
static float step_loss(const struct pc_keypoint_filter *filter, const struct window *window, int n,
                       int part, bool is_crossed)
{
    const struct sample *to = &window->samples[n], *from = to - 1;
    float gap = (to->time - from->time) * window->reach / (float)filter->radius;
    float s2 = pc_square((OUTLIER_SCALE + LIMB_TRAVEL * gap) * window->extent), loss = 0;
    for (int i = 0; i < filter->names->landmark_count; i++) {
        int mirror = filter->names->mirrors[i];
        const struct pc_keypoint *a = &to->detection->points[i], *others = from->detection->points;
        const struct pc_keypoint *b = &others[is_crossed ? mirror : i];

        /* The weight is the same either way, so that hiding a keypoint gains nothing. */
        float weight = a->confidence * sqrtf(others[i].confidence * others[mirror].confidence);
        if (pc_sided_part(i) == part && mirror != i && weight > 0)
            loss +=
                weight *
                pc_cauchy_loss(
                    pc_square(a->pixel.x - b->pixel.x) + pc_square(a->pixel.y - b->pixel.y), s2) /
                s2;
    }
    return loss;
}

static float swap_cost(const struct pc_keypoint_names *names, const struct pc_detection *detection,
                       int part)
{
    float sum = 0;
    for (int i = 0; i < names->landmark_count; i++)
        if (pc_sided_part(i) == part && names->mirrors[i] != i)
            sum += pc_square(detection->points[i].confidence);
    return SWAP_COST * sum;
}

/* The tracker had only the past to go by, and leaves a few detections with their sides the wrong
 * way round. One of those would lend a hidden limb its confident mirror. So the Viterbi algorithm
 * finds the swaps that make the steps through the window shortest. */
static void align_sides(const struct pc_keypoint_filter *filter, struct window *window, int part)
{
    float costs[2] = {0}; /* of the best way to the last sample, as it is and swapped */
    bool came_swapped[MOST_IN_WINDOW][2];
    for (int n = 0; n < window->count; n++) {
        float same = n ? step_loss(filter, window, n, part, false) : 0;
        float crossed = n ? step_loss(filter, window, n, part, true) : 0;
        const float ways[2][2] = {{costs[0] + same, costs[1] + crossed},
                                  {costs[0] + crossed, costs[1] + same}};
        for (int state = 0; state < 2; state++) {
            came_swapped[n][state] = ways[state][1] < ways[state][0];
            costs[state] = ways[state][came_swapped[n][state]];
        }
        costs[1] += swap_cost(filter->names, window->samples[n].detection, part);
    }
    bool is_swapped = costs[1] < costs[0];
    for (int n = window->count - 1; n >= 0; n--) {
        window->samples[n].is_swapped[part] = is_swapped;
        is_swapped = came_swapped[n][is_swapped];
    }
}

static const struct pc_keypoint *keypoint_of(const struct sample *sample, int landmark, int mirror)
{
    return &sample->detection
                ->points[sample->is_swapped[pc_sided_part(landmark)] ? mirror : landmark];
}

/* The nearest keypoint, if there is one at the frame or on each side of it. */
static const struct pc_keypoint *nearest_enclosing(const struct window *window, int landmark,
                                                   int mirror)
{
    const struct pc_keypoint *nearest = NULL;
    float least = INFINITY;
    bool is_before = false, is_after = false;
    for (const struct sample *sample = window->samples; sample < window->samples + window->count;
         sample++) {
        const struct pc_keypoint *point = keypoint_of(sample, landmark, mirror);
        if (point->confidence > 0) {
            nearest = fabsf(sample->time) < least ? point : nearest;
            least = pc_minf(least, fabsf(sample->time));
            is_before |= sample->time <= 0;
            is_after |= sample->time >= 0;
        }
    }
    return is_before && is_after ? nearest : NULL;
}

static struct pc_keypoint regress(const struct window *window, int landmark, int mirror)
{
    const struct pc_keypoint *nearest = nearest_enclosing(window, landmark, mirror);
    if (!nearest)
        return (struct pc_keypoint){0};
    struct pc_keypoint result = *nearest;
    pc_vec3 x = {0}, y = {0}; /* the coefficients, from the nearest keypoint */
    for (int iteration = 0; iteration <= ITERATIONS; iteration++) {
        pc_mat3 moments = {{0}, {0, SLOPE_RIDGE, 0}, {0, 0, RIDGE}};
        pc_vec3 x_sums = {0}, y_sums = {0};
        float kernel_sum = 0;
        for (int i = 0; i < window->count; i++) {
            const struct pc_keypoint *point = keypoint_of(&window->samples[i], landmark, mirror);
            float t = window->samples[i].time, weight = (1 - t * t) * pc_square(point->confidence);
            pc_vec2 pixel = {point->pixel.x - nearest->pixel.x, point->pixel.y - nearest->pixel.y};
            pc_vec3 powers = {1, t, t * t};
            if (iteration)
                weight *= pc_cauchy_weight(pc_square(pc_dot(x, powers) - pixel.x) +
                                               pc_square(pc_dot(y, powers) - pixel.y),
                                           pc_square(OUTLIER_SCALE * window->extent));
            kernel_sum += 1 - t * t;
            moments = pc_add_outer(moments, pc_scale(powers, weight), powers);
            x_sums = pc_add_scaled(x_sums, powers, weight * pixel.x);
            y_sums = pc_add_scaled(y_sums, powers, weight * pixel.y);
        }
        result.confidence = sqrtf(moments.x.x / kernel_sum);
        if (!pc_solve3(moments, x_sums, &x) || !pc_solve3(moments, y_sums, &y))
            return (struct pc_keypoint){0};
    }
    result.pixel = (pc_vec2){nearest->pixel.x + x.x, nearest->pixel.y + y.x};
    return result;
}

static void filter_view(const struct pc_keypoint_filter *filter, int camera,
                        struct pc_keypoints *view)
{
    view->count = 0;
    for (int person = 0; person < filter->names->person_count; person++) {
        struct window window = window_of(filter, camera, person);
        struct pc_detection *detection = pc_add_detection(view, person);
        bool is_found = false;
        for (int part = 0; part < PC_SIDED_PARTS; part++)
            align_sides(filter, &window, part);
        for (int i = 0; i < filter->names->landmark_count; i++) {
            detection->points[i] = regress(&window, i, filter->names->mirrors[i]);
            is_found |= detection->points[i].confidence > 0;
        }
        view->count -= !is_found;
    }
}

const struct pc_keypoints *pc_keypoint_filter_take(struct pc_keypoint_filter *filter, bool ended,
                                                   int *number)
{
    if (!filter->count)
        return NULL;
    const struct held_frame *after = filter->frames, *last = &filter->frames[filter->count - 1];
    while (after < last && after->number < filter->next)
        after++;
    if (after->number > filter->next + filter->radius) /* out of reach, so nothing is enclosed */
        filter->next = after->number;
    if (last->number < filter->next + (ended ? 0 : filter->radius))
        return NULL;
    for (int c = 0; c < filter->view_count; c++)
        filter_view(filter, c, &filter->filtered[c]);
    *number = filter->next++;
    return filter->filtered;
}
