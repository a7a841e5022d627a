/* A board that is waved before known cameras, as pictures or as corners. */
#pragma once

#include "base/memory.h"
#include "image/image.h"
#include "math/noise.h"
#include "methods/calibrate/rig.h"

static const struct pc_board CHARUCO = {7, 5, 0.06, 0.045, .marker_bits = 4};
static const struct pc_board CHESSBOARD = {8, 5, .square = 0.05};

enum lens { PLAIN, WIDE, FISHEYE };

/* On a circle round the origin, and looking at it. */
static inline struct pc_camera camera_at(float degrees, float distance, enum lens lens)
{
    static const float focals[] = {600, 400, 220};
    float angle = pc_radians(degrees);
    pc_vec3 eye = {distance * sinf(angle), 0.2F * distance, distance * cosf(angle)};
    struct pc_camera camera =
        pc_camera_looking_at(eye, (pc_vec3){0}, (pc_vec3){0, 1, 0}, focals[lens], 640, 480);
    camera.cx += 6;
    camera.cy -= 4;
    camera.is_fisheye = lens == FISHEYE;
    camera.k1 = (const float[]){0.05F, -0.25F, 0.02F}[lens];
    camera.k2 = lens == WIDE ? 0.07F : 0;
    pc_camera_prepare(&camera);
    return camera;
}

/* Upright at a place, and facing the camera at so many degrees; then turned about its own axes. */
static inline struct pc_placement board_at(pc_dvec3 place, float degrees, pc_dvec3 turn)
{
    pc_dmat3 facing = pc_dmultiply(pc_drotation((pc_dvec3){0, pc_radians(degrees), 0}),
                                   pc_drotation((pc_dvec3){M_PI, 0, 0}));
    return (struct pc_placement){pc_dmultiply(facing, pc_drotation(turn)), place};
}

/* A smooth path that never repeats. */
static inline struct pc_placement waved(double frame, float degrees, double reach)
{
    double t = frame / 10;
    return board_at(
        pc_dscale((pc_dvec3){sin(1.1 * t), 0.7 * sin(1.7 * t + 1), sin(0.63 * t + 2)}, reach),
        degrees, (pc_dvec3){0.5 * sin(0.83 * t), 0.4 * sin(1.37 * t + 3), 0.6 * sin(0.47 * t)});
}

static inline pc_vec3 corner_pixel(const struct pc_board *board, const struct pc_camera *camera,
                                   struct pc_placement placement, struct pc_board_corner corner)
{
    return pc_project(camera, pc_narrowed(pc_placed(placement, pc_board_point(board, corner))));
}

struct exposure {
    bool is_inverted;
    int blur;                /* passes of 1 2 1, each way */
    struct pc_window hidden; /* by something grey */
};

static inline void blur_once(float *values, int count, int step)
{
    float *before = PC_NEW(float, count);
    for (int i = 0; i < count; i++)
        before[i] = values[i];
    for (int i = step; i < count - step; i++)
        values[i] = (before[i - step] + 2 * before[i] + before[i + step]) / 4;
    free(before);
}

/* Where each pixel's top left corner falls on the board's plane, in squares. */
static inline pc_vec2 *trace_rays(const struct pc_board *board, const struct pc_camera *camera,
                                  struct pc_placement placement)
{
    int stride = camera->width + 1;
    pc_vec2 *places = PC_NEW(pc_vec2, stride * (camera->height + 1));
    struct pc_placement back = pc_reversed(placement);
    pc_dvec3 eye = pc_placed(back, pc_widened(camera->centre));
    for (int y = 0; y <= camera->height; y++)
        for (int x = 0; x < stride; x++) {
            pc_vec3 ray = pc_pixel_direction(camera, (pc_vec2){x - 0.5F, y - 0.5F});
            pc_dvec3 way = pc_dapply(back.rotation, pc_widened(ray));
            pc_dvec3 hit = pc_dadd_scaled(eye, way, -eye.z / way.z);
            places[y * stride + x] = eye.z * way.z < 0
                                         ? (pc_vec2){hit.x / board->square + board->across / 2.0,
                                                     hit.y / board->square + board->down / 2.0}
                                         : (pc_vec2){NAN, NAN};
        }
    return places;
}

/* The print shows through the board, so from behind it is mirrored. The light is uneven. */
static inline void photograph(const struct pc_board *board, const struct pc_camera *camera,
                              struct pc_placement placement, struct exposure exposure,
                              struct pc_image *picture)
{
    enum { SAMPLES = 13, SHUFFLE = 5 }; /* a Fibonacci lattice in each pixel */
    int width = camera->width, count = width * camera->height;
    pc_vec2 *places = trace_rays(board, camera, placement);
    float *greys = PC_NEW(float, count);
    for (int i = 0; i < count; i++) {
        const pc_vec2 *at = &places[i + i / width], *below = at + width + 1;
        greys[i] = 60 + 80 * pc_uniform(i / width / 23, i % width / 17);
        if (!(fabs(at->x - board->across / 2.0) < board->across / 2.0 + 0.5 &&
              fabs(at->y - board->down / 2.0) < board->down / 2.0 + 0.5) ||
            pc_window_holds(exposure.hidden, i % width, i / width))
            continue;
        greys[i] = 25;
        for (int s = 0; s < SAMPLES; s++) {
            float u = (s + 0.5F) / SAMPLES, v = ((s * SHUFFLE + 2) % SAMPLES + 0.5F) / SAMPLES;
            bool is_black =
                pc_board_is_black(board, at->x + u * (at[1].x - at->x) + v * (below->x - at->x),
                                  at->y + u * (at[1].y - at->y) + v * (below->y - at->y));
            greys[i] += is_black == exposure.is_inverted ? (150 + 0.1F * (i % width)) / SAMPLES : 0;
        }
    }
    for (int pass = 0; pass < 2 * exposure.blur; pass++)
        blur_once(greys, count, pass % 2 ? width : 1);
    pc_image_shape(picture, PC_GREY, width, camera->height);
    for (int i = 0; i < count; i++)
        picture->pixels[i] = (uint8_t)(greys[i] + 3 * pc_signed_uniform(1, i) + 0.5F);
    PC_FREE(places, greys);
}
