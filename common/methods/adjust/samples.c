#include "methods/adjust/samples.h"

#include "base/memory.h"
#include "camera/triangulate.h"
#include "io/camera/keypoint_stream.h"
#include "io/take/footage.h"
#include "math/statistics.h"

enum { MOST_PEOPLE = 3, RUN = 5 * PC_CHEAP_STRIDE };

/* Of the picture's longer side. */
static const float TOLERANCE = 0.03F;

/* Three frames in a row; the middle one is being sampled. */
struct window {
    int frames[3];
    struct pc_keypoints *views[3];
    struct pc_cameras cameras[3];
};

/* Each thinning halves what is kept: first the frames of a run, and then the runs. */
static bool is_kept(int frame, int thinnings)
{
    int stride = 1;
    for (; thinnings > 0 && stride < PC_CHEAP_STRIDE; thinnings--)
        stride *= 2;
    return frame % stride == 0 && frame / RUN % (1 << thinnings) == 0;
}

/* The least-squares solution of J v = the keypoints' motion less that which the camera's own
 * causes. An error in the calibration hardly touches it. A ridge holds what two opposite cameras
 * leave open. */
static bool find_velocity(const struct window *window, int person, int landmark,
                          struct pc_sampled_landmark *point)
{
    const float ridge = 0.01F;
    pc_mat3 normal = {0};
    pc_vec3 sum = {0};
    int count = 0;
    for (int c = 0; c < window->cameras[1].count; c++) {
        const struct pc_detection *before = pc_find_detection(&window->views[0][c], person),
                                  *after = pc_find_detection(&window->views[2][c], person);
        if (!before || !after)
            continue;
        const struct pc_keypoint *from = &before->points[landmark], *to = &after->points[landmark];
        float weight = pc_minf(from->confidence, to->confidence);
        if (!(weight > PC_SURE_KEYPOINT))
            continue;
        pc_vec3 pan = pc_sub(pc_project(&window->cameras[2].items[c], point->position),
                             pc_project(&window->cameras[0].items[c], point->position));
        pc_mat3 rates = pc_project_jacobian(&window->cameras[1].items[c], point->position);
        normal = pc_add_outer(normal, pc_scale(rates.x, weight), rates.x);
        normal = pc_add_outer(normal, pc_scale(rates.y, weight), rates.y);
        sum = pc_add_scaled(sum, rates.x, weight * (to->pixel.x - from->pixel.x - pan.x) / 2);
        sum = pc_add_scaled(sum, rates.y, weight * (to->pixel.y - from->pixel.y - pan.y) / 2);
        count++;
    }
    float mean = (normal.x.x + normal.y.y + normal.z.z) / 3;
    return count > 1 &&
           pc_solve3(pc_mat3_add_scaled(normal, PC_IDENTITY, ridge * mean), sum, &point->velocity);
}

static bool triangulate(const struct pc_cameras *cameras, const struct pc_detection *detections,
                        int landmark, pc_vec3 *position)
{
    struct pc_observation observations[PC_MAX_CAMERAS];
    int count = 0;
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_keypoint *point = &detections[c].points[landmark];
        float side = (float)pc_max(cameras->items[c].width, cameras->items[c].height);
        if (point->confidence > PC_SURE_KEYPOINT)
            observations[count++] =
                (struct pc_observation){c, point->pixel, point->confidence, TOLERANCE * side};
    }
    return pc_triangulate(cameras, observations, count, position);
}

static void add_person(const struct window *window, int person, int landmark_count,
                       struct pc_sample *sample)
{
    const struct pc_cameras *cameras = &window->cameras[1];
    struct pc_sampled_person own = {.detections = PC_NEW(struct pc_detection, cameras->count)};
    for (int c = 0; c < cameras->count; c++) {
        const struct pc_detection *detection = pc_find_detection(&window->views[1][c], person);
        if (detection)
            own.detections[c] = *detection;
    }
    bool is_seen = false;
    for (int i = 0; i < landmark_count; i++) {
        struct pc_sampled_landmark *point = &own.landmarks[i];
        point->is_known = triangulate(cameras, own.detections, i, &point->position) &&
                          find_velocity(window, person, i, point);
        is_seen |= point->is_known;
    }
    if (is_seen)
        PC_RESERVE(sample->people, sample->person_count + 1)[sample->person_count] = own;
    else
        free(own.detections);
    sample->person_count += is_seen;
}

static void free_sample(struct pc_sample *sample)
{
    for (int p = 0; p < sample->person_count; p++)
        free(sample->people[p].detections);
    PC_FREE(sample->people, sample->cameras.items);
}

static void thin(struct pc_samples *samples, int thinnings)
{
    int kept = 0;
    for (int s = 0; s < samples->count; s++)
        if (is_kept(samples->items[s].frame, thinnings))
            samples->items[kept++] = samples->items[s];
        else
            free_sample(&samples->items[s]);
    samples->count = kept;
}

static void add_sample(struct pc_samples *samples, struct window *window,
                       const struct pc_cameras *cameras, const struct pc_keypoint_names *names)
{
    struct pc_sample sample = {.frame = window->frames[1]};
    for (int k = 0; k < 3; k++)
        pc_cameras_at(cameras, window->frames[k], &window->cameras[k]);
    for (int p = 0; p < names->person_count && sample.person_count < MOST_PEOPLE; p++)
        add_person(window, p, names->landmark_count, &sample);
    if (!sample.person_count)
        return;
    pc_cameras_at(cameras, sample.frame, &sample.cameras);
    PC_RESERVE(samples->items, samples->count + 1);
    samples->items[samples->count++] = sample;
}

static float usual_size(const struct pc_samples *samples)
{
    float *sizes = PC_NEW(float, samples->count);
    for (int s = 0; s < samples->count; s++) {
        const struct pc_sampled_landmark *points = samples->items[s].people->landmarks;
        pc_box box = PC_EMPTY_BOX;
        for (int i = 0; i < samples->landmark_count; i++)
            box = points[i].is_known ? pc_box_with(box, points[i].position) : box;
        sizes[s] = pc_distance(box.low, box.high);
    }
    float size = pc_quantile(sizes, samples->count, 0.5F);
    free(sizes);
    return size;
}

bool pc_read_samples(struct pc_samples *samples, const char *path, const struct pc_cameras *cameras,
                     struct pc_span frames, int most_samples, struct pc_error *err)
{
    struct pc_keypoint_names *names = pc_keypoint_names_new();
    struct pc_keypoint_stream *stream = pc_keypoint_stream_open(path, cameras, names, frames, err);
    int count = cameras->count, thinnings = 0;
    struct pc_keypoints *views = PC_NEW(struct pc_keypoints, 3 * count);
    struct window window = {.frames = {-3, -3}, .views = {views, views + count, views + 2 * count}};
    while (stream && pc_read_keypoints(stream, &window.frames[2], window.views[2], err)) {
        if (window.frames[2] - window.frames[0] == 2 && is_kept(window.frames[1], thinnings))
            add_sample(samples, &window, cameras, names);
        while (samples->count > most_samples)
            thin(samples, ++thinnings);
        struct pc_keypoints *oldest = window.views[0];
        for (int k = 0; k < 2; k++) {
            window.frames[k] = window.frames[k + 1];
            window.views[k] = window.views[k + 1];
        }
        window.views[2] = oldest;
    }
    samples->landmark_count = names->landmark_count;
    samples->size = usual_size(samples);
    pc_keypoint_stream_close(stream);
    for (int i = 0; i < 3 * count; i++)
        free(views[i].items);
    PC_FREE(views, names, window.cameras[0].items, window.cameras[1].items,
            window.cameras[2].items);
    return !pc_failed(err);
}

void pc_samples_free(struct pc_samples *samples)
{
    for (int s = 0; s < samples->count; s++)
        free_sample(&samples->items[s]);
    free(samples->items);
}
