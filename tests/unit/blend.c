/* Blending, on a painted ellipsoid whose colour is known at every point. */
#include "render/blend.h"
#include "ball.h"
#include "check.h"
#include "render/gains.h"

enum { VIEWS = 24, SIDE = 320 };

static const pc_vec3 RADII = {0.8F, 1, 0.7F}, BACKGROUND = {0, 255, 0};

static pc_vec3 paint_at(pc_vec3 p)
{
    return (pc_vec3){130 + 60 * sinf(5 * p.x), 60 + 20 * sinf(4 * p.y), 120 + 60 * cosf(5 * p.z)};
}

/* Cameras are by turns too bright and too dark by `inequality`. */
static void film(const struct pc_cameras *cameras, const struct pc_mesh *mesh, float inequality,
                 struct pc_image_set *pictures)
{
    struct pc_raster raster = {0};
    pc_image_set_shape(pictures, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        pc_rasterise(&raster, &cameras->items[c], mesh);
        pc_image_shape(&pictures->images[c], PC_RGB, SIDE, SIDE);
        for (int i = 0; i < SIDE * SIDE; i++) {
            int x = i % SIDE, y = i / SIDE;
            pc_vec3 colour = BACKGROUND;
            if (pc_raster_covers(&raster, x, y)) {
                pc_vec3 at = {x, y, 1 / raster.inverse_depth[pc_raster_find(&raster, x, y)]};
                colour = paint_at(pc_unproject(&cameras->items[c], at));
            }
            pc_colour pixel = pc_colour_of(pc_scale(colour, c % 2 ? inequality : 1 / inequality));
            memcpy(pc_pixel(&pictures->images[c], x, y), &pixel, sizeof pixel);
        }
    }
    pc_raster_free(&raster);
}

struct errors {
    float worst, greenest; /* among the vertices seen; among all */
};

static struct errors blend(const struct pc_cameras *cameras, struct pc_mesh *mesh,
                           const struct pc_image_set *pictures, const struct pc_image_set *masks,
                           bool with_gains)
{
    struct pc_vertex_visibility *visibilities = PC_NEW(struct pc_vertex_visibility, cameras->count);
    struct pc_blender blender = {0};
    pc_vec3 gains[VIEWS];
    CHECK(pc_find_visibilities(visibilities, cameras, mesh));
    pc_estimate_gains(cameras, visibilities, mesh->vertex_count, pictures, gains);
    pc_blend_vertices(&blender, mesh, cameras, visibilities, pictures, masks,
                      with_gains ? gains : NULL);
    struct errors errors = {0};
    for (int v = 0; v < mesh->vertex_count; v++) {
        pc_vec3 found = pc_colour_vector(mesh->colours[v]);
        CHECK(isfinite(blender.qualities[v]) && isfinite(pc_length(blender.colours[v])));
        if (blender.qualities[v] > 0)
            errors.worst = pc_maxf(errors.worst, pc_distance(found, paint_at(mesh->positions[v])));
        errors.greenest = pc_maxf(errors.greenest, found.y);
    }
    printf("worst %g, greenest %g\n", errors.worst, errors.greenest);
    pc_blender_free(&blender);
    pc_visibilities_free(visibilities, cameras->count);
    return errors;
}

/* The paint's green is 80 at most. One camera leaves nothing to outvote the background. */
static void check_outline(struct pc_cameras cameras, struct pc_mesh *mesh,
                          const struct pc_image_set *pictures)
{
    cameras.count = 1;
    struct pc_image_set masks = film_masks(&cameras, mesh);
    struct pc_mesh fat = make_ellipsoid(pc_scale(RADII, 1.1F), 40);
    CHECK(blend(&cameras, mesh, pictures, NULL, false).greenest <= 80);
    CHECK(blend(&cameras, &fat, pictures, NULL, false).greenest > 200);
    CHECK(blend(&cameras, &fat, pictures, &masks, false).greenest <= 80);
    pc_mesh_free(&fat);
    pc_image_set_free(&masks);
}

int main(void)
{
    struct pc_cameras cameras = make_ring(VIEWS, SIDE, SIDE);
    struct pc_mesh mesh = make_ellipsoid(RADII, 40);
    struct pc_image_set pictures = {0};

    /* Each limit is about a third above the error seen, in levels of 255. */
    film(&cameras, &mesh, 1, &pictures);
    CHECK(blend(&cameras, &mesh, &pictures, NULL, false).worst < 1.6);
    check_outline(cameras, &mesh, &pictures);

    /* A highlight where the first camera is the best. It is 277 levels off. */
    for (int y = SIDE / 2 - 10; y < SIDE / 2 + 10; y++)
        memset(pc_pixel(&pictures.images[0], SIDE / 2 - 10, y), 255, 20 * sizeof(pc_colour));
    CHECK(blend(&cameras, &mesh, &pictures, NULL, false).worst < 20);

    film(&cameras, &mesh, 1.2F, &pictures);
    CHECK(blend(&cameras, &mesh, &pictures, NULL, false).worst > 30);
    CHECK(blend(&cameras, &mesh, &pictures, NULL, true).worst < 2.2);

    pc_image_set_free(&pictures);
    pc_mesh_free(&mesh);
    pc_cameras_free(&cameras);
}
