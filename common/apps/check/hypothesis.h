/* Hypotheses on which footage a camera really took, and on how it was turned, zoomed or shifted. */
#pragma once

#include "camera/cameras.h"
#include "image/turn.h"

struct pc_hypothesis {
    int camera, source; /* the calibration of one, with the footage of the other */
    enum pc_turn turn;
    float zoom;
    pc_vec2 shift; /* in the footage's pixels */
    float roll;    /* radians */
};

static inline struct pc_hypothesis pc_null_hypothesis(int camera)
{
    return (struct pc_hypothesis){camera, camera, PC_UNTURNED, 1, {0, 0}, 0};
}

/* Between the camera's pixels and the footage's. */
struct pc_pixel_map {
    const struct pc_camera *camera, *source;
    enum pc_turn turn;
    pc_vec2 factor, from, to;
    float cosine, sine; /* of the roll */
};

static inline struct pc_pixel_map pc_pixel_map_of(const struct pc_cameras *cameras,
                                                  struct pc_hypothesis hypothesis)
{
    const struct pc_camera *c = &cameras->items[hypothesis.camera],
                           *s = &cameras->items[hypothesis.source];
    float factor = hypothesis.zoom * (float)s->width /
                   (float)(hypothesis.turn & PC_TRANSPOSE ? c->height : c->width);
    return (struct pc_pixel_map){c,
                                 s,
                                 hypothesis.turn,
                                 {hypothesis.turn & PC_FLIP_X ? -factor : factor,
                                  hypothesis.turn & PC_FLIP_Y ? -factor : factor},
                                 {(float)(c->width - 1) / 2, (float)(c->height - 1) / 2},
                                 {(float)(s->width - 1) / 2 + hypothesis.shift.x,
                                  (float)(s->height - 1) / 2 + hypothesis.shift.y},
                                 cosf(hypothesis.roll),
                                 sinf(hypothesis.roll)};
}

/* The depth passes through. */
static inline pc_vec3 pc_to_footage(const struct pc_pixel_map *map, pc_vec3 projected)
{
    float u = projected.x - map->from.x, v = projected.y - map->from.y;
    float x = map->cosine * u - map->sine * v, y = map->sine * u + map->cosine * v;
    bool swaps = map->turn & PC_TRANSPOSE;
    return (pc_vec3){map->to.x + map->factor.x * (swaps ? y : x),
                     map->to.y + map->factor.y * (swaps ? x : y), projected.z};
}

static inline pc_vec2 pc_from_footage(const struct pc_pixel_map *map, pc_vec2 pixel)
{
    float x = (pixel.x - map->to.x) / map->factor.x, y = (pixel.y - map->to.y) / map->factor.y;
    bool swaps = map->turn & PC_TRANSPOSE;
    float u = swaps ? y : x, v = swaps ? x : y;
    return (pc_vec2){map->from.x + (map->cosine * u + map->sine * v),
                     map->from.y + (map->cosine * v - map->sine * u)};
}

/* Cameras are tested in groups of up to this many, so that one scale of cost serves any number. */
enum { PC_GROUP_SIZE = 8 };

/* One group, spread evenly over the cameras. Gives its count. */
static inline int pc_spread_group(const struct pc_cameras *cameras,
                                  struct pc_hypothesis hypotheses[PC_GROUP_SIZE])
{
    int count = pc_min(cameras->count, PC_GROUP_SIZE);
    for (int h = 0; h < count; h++)
        hypotheses[h] = pc_null_hypothesis(h * cameras->count / count);
    return count;
}

/* How well a group of cameras agree under hypotheses. Its functions are thread-safe. */
struct pc_consistency_metric {
    const struct pc_cameras *cameras;
    const void *data;

    /* From 0 to 1. It may stop early, with an estimate, once it is clearly over `bound`. */
    float (*cost)(const struct pc_consistency_metric *, const struct pc_hypothesis *, int count,
                  float bound);

    /* True if a fall in cost, by a change to one or two of so many cameras, is beyond chance. */
    bool (*is_significant)(float before, float after, int count);
    float pass_cost, fail_cost; /* no fault below the first; surely one above the second */
    float outlier_cost;         /* a camera that adds this, over the group's size, is an outlier */
    float similarity_share; /* of the cost: a clear roll or zoom that leaves less is significant too
                             */

    pc_vec3 middle; /* of the subject */
    float size;
    float least_shift, step; /* shares of that size: a shift that matters, and the search grid */
    int reach;               /* in steps */
};
