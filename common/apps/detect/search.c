#include "apps/detect/search.h"

#include "base/memory.h"

/* The radius of a standing adult's crop, in metres. */
static const float USUAL_RADIUS = 1.2F;

/* In pixels: a smaller person has no limbs to find. */
static const float LEAST_RADIUS = 16;

enum { MOST_OTHER_CAMERAS = 3, MOST_NEWCOMERS = 4 };

static bool is_in_picture(const struct pc_camera *camera, struct pc_crop crop)
{
    float radius = pc_crop_radius(crop);
    return radius > LEAST_RADIUS && radius < 2.0F * (float)pc_max(camera->width, camera->height) &&
           pc_in_view(camera, (pc_vec3){crop.centre.x, crop.centre.y, 1}, -0.1F * radius);
}

bool pc_track_crop(const struct pc_person_track *track, const struct pc_camera *camera,
                   struct pc_crop *crop)
{
    pc_vec2 pixels[PC_HUMAN_LANDMARKS];
    for (int i = 0; i < PC_HUMAN_LANDMARKS; i++) {
        pc_vec3 at = pc_project(camera, track->points[i].position);
        pixels[i] =
            track->points[i].is_known && at.z > 0 ? (pc_vec2){at.x, at.y} : (pc_vec2){NAN, NAN};
    }
    *crop = pc_crop_around(pixels);
    return is_in_picture(camera, *crop);
}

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

void pc_scan_regions(struct pc_queries *queries, const struct pc_frame *frame, int first_turn,
                     int count)
{
    static const float shares[] = {1, 0.6F, 1, 0.6F, 0.35F};
    for (int turn = first_turn; turn < first_turn + count; turn++) {
        int camera = turn % frame->view_count, round = turn / frame->view_count;
        int kind = round % PC_COUNT(shares), cycle = round / PC_COUNT(shares);
        int number = shares[kind] < 0.5F ? cycle : 2 * cycle + kind / 2;
        pc_add_query(queries, (struct pc_query){PC_QUERY_REGION, camera,
                                                .crop = tile_of(&frame->views[camera].camera,
                                                                shares[kind], number)});
    }
}

static bool is_same_person(struct pc_crop a, struct pc_crop b)
{
    float radius = pc_crop_radius(a), ratio = pc_crop_radius(b) / radius;
    return hypotf(a.centre.x - b.centre.x, a.centre.y - b.centre.y) < 0.2F * radius &&
           ratio > 0.6F && ratio < 1.6F;
}

static bool is_known(const struct pc_queries *queries, const struct pc_frame *frame,
                     const struct pc_person_tracks *tracks, int camera, struct pc_crop crop)
{
    struct pc_crop other;
    for (int t = 0; t < tracks->count; t++)
        if (tracks->items[t].unconfirmed < 0.2F &&
            pc_track_crop(&tracks->items[t], &frame->views[camera].camera, &other) &&
            is_same_person(other, crop))
            return true;
    for (int i = 0; i < queries->count; i++) {
        const struct pc_query *query = &queries->items[i];
        if (query->kind == PC_QUERY_PERSON && query->camera == camera &&
            (i >= queries->done ? is_same_person(query->crop, crop)
                                : query->found_count && is_same_person(*query->found, crop)))
            return true;
    }
    return false;
}

static void add_person(struct pc_queries *queries, const struct pc_frame *frame,
                       const struct pc_person_tracks *tracks, int camera, struct pc_crop crop)
{
    if (is_in_picture(&frame->views[camera].camera, crop) &&
        !is_known(queries, frame, tracks, camera, crop))
        pc_add_query(queries, (struct pc_query){PC_QUERY_PERSON, camera, crop, .is_rough = true});
}

/* Finds the landmarks of each new person in the regions from `first` on. */
static int examine(struct pc_queries *queries, int first, const struct pc_frame *frame,
                   const struct pc_person_tracks *tracks)
{
    for (int i = first, end = queries->count; i < end; i++)
        for (int f = 0;
             queries->items[i].kind == PC_QUERY_REGION && f < queries->items[i].found_count; f++)
            add_person(queries, frame, tracks, queries->items[i].camera,
                       queries->items[i].found[f]);
    return pc_run_queries(queries, frame);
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
    return centre.z > 0 && is_in_picture(to, *other);
}

int pc_follow_up(struct pc_queries *queries, int first, const struct pc_frame *frame,
                 const struct pc_person_tracks *tracks)
{
    const float widening =
        1.7F; /* for a person who is taller or shorter, and so farther or nearer */
    int people = queries->count, calls = examine(queries, first, frame, tracks),
        regions = queries->count;
    for (int i = people, newcomers = 0; i < regions && newcomers < MOST_NEWCOMERS; i++) {
        struct pc_query found = queries->items[i];
        newcomers += found.found_count;
        for (int step = 0, others = 0;
             found.found_count && step + 1 < frame->view_count && others < MOST_OTHER_CAMERAS;
             step++) {
            int camera = (found.camera + 1 + (step + frame->number) % (frame->view_count - 1)) %
                         frame->view_count;
            struct pc_crop crop;
            if (!transfer(&frame->views[found.camera].camera, *found.found,
                          &frame->views[camera].camera, &crop))
                continue;
            others++;
            if (!is_known(queries, frame, &(struct pc_person_tracks){0}, camera, crop))
                pc_add_query(queries, (struct pc_query){
                                          PC_QUERY_REGION, camera,
                                          .crop = {crop.centre,
                                                   {widening * crop.up.x, widening * crop.up.y}}});
        }
    }
    calls += pc_run_queries(queries, frame);

    /* The detector needs a head. The landmark network can do without. */
    for (int i = regions, end = queries->count; i < end; i++) {
        struct pc_query region = queries->items[i];
        if (!region.found_count)
            add_person(
                queries, frame, tracks, region.camera,
                (struct pc_crop){region.crop.centre,
                                 {region.crop.up.x / widening, region.crop.up.y / widening}});
    }
    return calls + examine(queries, regions, frame, tracks);
}
