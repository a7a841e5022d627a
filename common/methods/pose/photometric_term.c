#include "methods/pose/photometric_term.h"

#include "base/memory.h"
#include "image/pyramid_lanes.h"

void pc_marks_look(struct pc_mark_view *marks, const struct pc_region_view *view,
                   const struct pc_image *picture)
{
    const int margin = 4; /* tiles: a tenth of the body's size, and more than a frame's motion */
    int side = view->cells.side, tile = side * PC_TILE_SIDE;
    struct pc_window tiles = pc_window_grown(view->splats.tiles, margin);
    marks->pyramid.finest = 0;
    while (marks->pyramid.finest + PC_MARK_LEVELS < PC_PYRAMID_LEVELS &&
           (float)(2 << marks->pyramid.finest) <= 0.8F * (float)side)
        marks->pyramid.finest++;
    marks->sees = view->splats.tiles.width > 0 &&
                  pc_pyramid_build(&marks->pyramid, picture,
                                   (struct pc_window){tiles.left * tile, tiles.top * tile,
                                                      tiles.width * tile, tiles.height * tile},
                                   view->background.gain);
}

/* Where the ray through a pixel enters a sphere, or passes nearest to it. */
static pc_vec3 entry_point(const struct pc_camera *camera, const struct pc_placed_sphere *sphere,
                           float x, float y)
{
    pc_vec3 ray = pc_unit(pc_sub(pc_unproject(camera, (pc_vec3){x, y, 1}), camera->centre));
    pc_vec3 to_centre = pc_sub(sphere->centre, camera->centre);
    float along = pc_dot(to_centre, ray);
    float miss = pc_distance_squared(to_centre, pc_scale(ray, along));
    return pc_add_scaled(camera->centre, ray,
                         along - sqrtf(pc_maxf(pc_square(sphere->radius) - miss, 0)));
}

static void set_mark(struct pc_mark_view *marks, struct pc_mark_run *run, int slot, pc_vec3 rest,
                     pc_vec2 pixel, float weight)
{
    for (int axis = 0; axis < 3; axis++)
        run->rest[axis][slot] = pc_component(rest, axis);
    for (int level = 0; level < PC_MARK_LEVELS; level++) {
        float scale = 1 / (float)(1 << (marks->pyramid.finest + level));
        pc_lanes3 colour =
            pc_interpolate_texels(&marks->pyramid.levels[marks->pyramid.finest + level],
                                  (pixel.x - (float)marks->pyramid.window.left) * scale,
                                  (pixel.y - (float)marks->pyramid.window.top) * scale)
                .colour;
        run->colours[level][0][slot] = colour.x;
        run->colours[level][1][slot] = colour.y;
        run->colours[level][2][slot] = colour.z;
        run->weights[level][slot] = weight;
    }
}

void pc_marks_set(struct pc_mark_view *marks, const struct pc_region_view *view,
                  const struct pc_region_term *observer, const struct pc_bone *bones,
                  const float *trust)
{
    const struct pc_skeleton *body = observer->body;
    const struct pc_splats *splats = &view->splats;
    float side = (float)view->cells.side;
    struct pc_marks *set = &marks->marks;
    set->run_count = 0;
    for (int joint = 0; marks->sees && joint < body->joint_count; joint++) {
        int slot = PC_TILE;
        for (const struct pc_disc *disc = splats->discs; disc < splats->discs + splats->count;
             disc++)
            for (int p = disc->first_dab;
                 body->spheres[disc->sphere].joint == joint && p < disc->end_dab; p++)
                for (int i = 0; i < PC_TILE; i++) {
                    const struct pc_dab *dab = &splats->dabs[p];
                    int column = i % PC_TILE_SIDE, row = i / PC_TILE_SIDE;
                    if (dab->visibility[i] <= 0.5F || (column + row) % 2 ||
                        (slot == PC_TILE && set->run_count == PC_COUNT(set->runs)))
                        continue;
                    if (slot == PC_TILE) {
                        set->runs[set->run_count++] = (struct pc_mark_run){.joint = joint};
                        slot = 0;
                    }
                    pc_vec2 pixel = {(dab->left + (float)column + 0.5F) * side - 0.5F,
                                     (dab->top + (float)row + 0.5F) * side - 0.5F};
                    pc_vec3 point = entry_point(view->camera, &observer->spheres[disc->sphere],
                                                pixel.x, pixel.y);
                    set_mark(marks, &set->runs[set->run_count - 1], slot++,
                             pc_apply_transposed(bones[joint].world_from_rest,
                                                 pc_sub(point, bones[joint].position)),
                             pixel,
                             view->weight * trust[disc->sphere] *
                                 pc_chance_of_disc(view, disc, dab->tile * PC_TILE + i));
                }
    }
}

void pc_marks_evaluate(struct pc_mark_view *marks, const struct pc_camera *camera,
                       const struct pc_normal_equations *equations, int level, float weight)
{
    PC_RESERVE(marks->loads, equations->skeleton->joint_count);
    PC_ZERO(marks->loads, equations->skeleton->joint_count);
    marks->energy = 0;
    if (marks->sees)
        PC_DISPATCH(pc_marks_kernel)(marks, camera, equations, level, weight);
}
