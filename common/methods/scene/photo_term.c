/* The gradient of the blurred energy r K r by the radiances is 2 K r, which is that of the plain
 * energy against the target picture radiance - K r. So a second trace, with that target, gives the
 * gradient exactly, and the blur shifts no perfect fit. */
#include "methods/scene/photo_term.h"

#include "base/memory.h"
#include "mesh/mesh.h"

void pc_photo_set_scale(struct pc_photo_term *photo, int step, float blur)
{
    if (!photo->rays)
        photo->rays = PC_NEW(struct pc_rays, photo->cameras->count);
    for (int c = 0; step != photo->step && c < photo->cameras->count; c++) {
        const struct pc_camera *camera = &photo->cameras->items[c];
        pc_rays_begin(&photo->rays[c], camera);
        pc_rays_add_window(&photo->rays[c], photo->pictures ? &photo->pictures->images[c] : NULL,
                           (struct pc_window){0, 0, camera->width, camera->height}, step);
    }
    photo->step = step;
    photo->blur = blur;
}

void pc_photo_term_free(struct pc_photo_term *photo)
{
    for (int c = 0; photo->rays && c < photo->cameras->count; c++)
        pc_rays_free(&photo->rays[c]);
    pc_rays_free(&photo->targets);
    pc_tracer_free(&photo->tracer);
    PC_FREE(photo->rays, photo->radiances, photo->residuals, photo->half_blurred, photo->taps);
}

static double trace(struct pc_photo_term *photo, const struct pc_rays *rays,
                    const struct pc_medium *medium, struct pc_blob *gradient)
{
    PC_RESERVE(photo->radiances, rays->tile_count * PC_TILE_RAYS);
    return pc_trace(&photo->tracer, &photo->trace, medium->blobs, medium->count, rays,
                    (struct pc_trace_results){.gradient = gradient, .radiances = photo->radiances});
}

/* One pass of a separable blur, with zero padding. It writes rows as columns. */
static void blur_across(const pc_vec3 *from, pc_vec3 *to, int width, int height, const float *taps,
                        int reach)
{
    for (int y = 0; y < height; y++, from += width)
        for (int x = 0; x < width; x++) {
            pc_vec3 sum = {0};
            for (int i = pc_max(x - reach, 0); i <= pc_min(x + reach, width - 1); i++)
                sum = pc_add_scaled(sum, from[i], taps[abs(i - x)]);
            to[x * height + y] = sum;
        }
}

static void blur_residuals(struct pc_photo_term *photo, int width, int height)
{
    float sigma = photo->blur * (float)pc_max(width, height);
    int reach = (int)(4 * sigma) + 1;
    PC_RESERVE(photo->taps, reach + 1);
    PC_RESERVE(photo->half_blurred, width * height);
    for (int i = 0; i <= reach; i++)
        photo->taps[i] = expf(-pc_square((float)i / sigma) / 2) / (PC_ROOT_2_PI * sigma);
    blur_across(photo->residuals, photo->half_blurred, width, height, photo->taps, reach);
    /* NOLINTNEXTLINE(readability-suspicious-call-argument): it is transposed by now */
    blur_across(photo->half_blurred, photo->residuals, height, width, photo->taps, reach);
}

static pc_vec3 *residual_at(const struct pc_photo_term *photo, int width, pc_vec2 pixel)
{
    return &photo->residuals[(int)pixel.y / photo->step * width + (int)pixel.x / photo->step];
}

static double blurred_energy(struct pc_photo_term *photo, const struct pc_rays *rays,
                             const struct pc_medium *medium, struct pc_blob *gradient)
{
    int width = (rays->camera->width - 1) / photo->step + 1;
    int height = (rays->camera->height - 1) / photo->step + 1;
    float full_weight = pc_square((float)photo->step);
    trace(photo, rays, medium, NULL);
    PC_RESERVE(photo->residuals, width * height);
    const pc_vec3 *drawn = photo->radiances;
    for (const struct pc_tile *tile = rays->tiles; tile < rays->tiles + rays->tile_count;
         tile++, drawn += PC_TILE_RAYS)
        for (int ray = 0; ray < tile->count; ray++)
            *residual_at(photo, width, tile->pixels[ray]) =
                pc_scale(pc_sub(drawn[ray], pc_tile_vector(tile->colours, ray)),
                         tile->weights[ray] / full_weight);
    blur_residuals(photo, width, height);

    struct pc_rays *targets = &photo->targets;
    pc_rays_begin(targets, rays->camera);
    targets->tile_count = rays->tile_count;
    PC_RESERVE(targets->tiles, targets->tile_count);
    PC_COPY(targets->tiles, rays->tiles, targets->tile_count);
    double energy = 0;
    drawn = photo->radiances;
    for (struct pc_tile *tile = targets->tiles; tile < targets->tiles + targets->tile_count;
         tile++, drawn += PC_TILE_RAYS)
        for (int ray = 0; ray < tile->count; ray++) {
            pc_vec3 blurred = *residual_at(photo, width, tile->pixels[ray]);
            energy += tile->weights[ray] *
                      pc_dot(pc_sub(drawn[ray], pc_tile_vector(tile->colours, ray)), blurred);
            pc_set_tile_vector(tile->colours, ray, pc_sub(drawn[ray], blurred));
        }
    trace(photo, targets, medium, gradient);
    return energy;
}

double pc_photo_error(struct pc_photo_term *photo, int camera, const struct pc_medium *medium)
{
    const struct pc_rays *rays = &photo->rays[camera];
    return trace(photo, rays, medium, NULL) / rays->camera->width / rays->camera->height;
}

double pc_photo_energy(struct pc_photo_term *photo, const struct pc_medium *medium,
                       struct pc_blob *gradient)
{
    PC_ZERO(gradient, medium->count);
    double energy = 0;
    for (int c = 0; c < photo->cameras->count; c++)
        energy += photo->blur > 0 ? blurred_energy(photo, &photo->rays[c], medium, gradient)
                                  : trace(photo, &photo->rays[c], medium, gradient);
    return energy;
}

void pc_photo_draw(struct pc_photo_term *photo, int camera, const struct pc_medium *medium,
                   struct pc_image *picture)
{
    const struct pc_rays *rays = &photo->rays[camera];
    trace(photo, rays, medium, NULL);
    pc_image_shape(picture, PC_RGB, rays->camera->width, rays->camera->height);
    pc_image_label(picture, 0, rays->camera->name);
    for (int i = 0; i < rays->tile_count; i++)
        for (int ray = 0; ray < rays->tiles[i].count; ray++) {
            pc_vec2 pixel = rays->tiles[i].pixels[ray];
            pc_colour colour =
                pc_colour_of(pc_scale(photo->radiances[i * PC_TILE_RAYS + ray], 255));
            memcpy(pc_pixel(picture, (int)pixel.x, (int)pixel.y), &colour, sizeof colour);
        }
}
