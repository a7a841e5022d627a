#include "apps/report/stills.h"

#include "base/memory.h"
#include "image/resize.h"
#include "io/video/picture_file.h"
#include "io/video/web_page.h"
#include "render/palette.h"
#include "render/viewer.h"

enum { STILL_QUANTISER = 6, TEXTURE_QUANTISER = 3, TEXTURE_SIDE = 2048, MOST_POINTS = 500 };
static const pc_vec3 MASK_COLOUR = {255, 130, 20}; /* shows wherever the blue mesh leaves it bare */
static const pc_vec3 WHITE = {255, 255, 255};
static const float MARGIN = 1.18F;

/* Within the picture where it fits, and else about its middle. */
static int place_within(float middle, int side, int length)
{
    return side > length ? (length - side) / 2 : pc_clamp((int)middle - side / 2, 0, length - side);
}

static struct pc_window square_around(const struct pc_camera *camera, const pc_vec3 *points,
                                      int count)
{
    pc_box box = pc_box_in_view(camera, points, count, count / MOST_POINTS + 1);
    int longest = pc_max(camera->width, camera->height);
    int side = pc_clamp((int)(MARGIN * pc_maxf(box.high.x - box.low.x, box.high.y - box.low.y)),
                        longest / 8 + 1, longest);
    pc_vec3 middle = pc_box_middle(box);
    return (struct pc_window){place_within(middle.x, side, camera->width),
                              place_within(middle.y, side, camera->height), side, side};
}

static json_t *still_json(const struct pc_image *view, struct pc_window square, int side,
                          struct pc_error *err)
{
    struct pc_image resized = {0}, small = {0};
    side = pc_min(side, square.width);
    pc_image_resize_part(view, square, side, side, view->kind == PC_RGB ? &small : &resized);
    if (view->kind != PC_RGB)
        pc_image_colour_grey(&resized, (pc_vec3){0}, view->kind == PC_MASK ? MASK_COLOUR : WHITE,
                             &small);
    json_t *still = json_pack("{s[iii] so}", "window", square.left, square.top, square.width,
                              "picture", pc_jpeg_json("", &small, STILL_QUANTISER, err));
    pc_image_free(&resized);
    pc_image_free(&small);
    return still;
}

json_t *pc_stills_json(const struct pc_cameras *cameras, const struct pc_image_set *views,
                       const pc_vec3 *points, int count, int side, struct pc_error *err)
{
    json_t *stills = json_array();
#pragma omp parallel for ordered schedule(dynamic)
    for (int c = 0; c < cameras->count; c++) {
        struct pc_error error = {0};
        json_t *still = still_json(&views->images[c],
                                   square_around(&cameras->items[c], points, count), side, &error);
        if (cameras->items[c].path.count)
            json_object_set_new(still, "camera", pc_camera_json(&cameras->items[c]));
#pragma omp ordered
        {
            json_array_append_new(stills, still);
            pc_merge_error(err, &error);
        }
    }
    return stills;
}

json_t *pc_texture_json(const char *path, int frame, size_t most, struct pc_error *err)
{
    struct pc_image picture = {0}, small = {0};
    json_t *texture = NULL;
    pc_load_picture_at(path, frame, &picture, err);
    for (int side = TEXTURE_SIDE;
         !pc_failed(err) && side > 8 && (!texture || json_string_length(texture) > most);
         side /= 2) {
        json_decref(texture);
        pc_image_shrink(&picture, side, &small);
        texture = pc_jpeg_json("", &small, TEXTURE_QUANTISER, err);
    }
    pc_image_free(&picture);
    pc_image_free(&small);
    return texture;
}
