/* Painting, resizing and writing video, against answers worked out by other means. */
#include "render/draw.h"
#include "base/memory.h"
#include "check.h"
#include "image/resize.h"
#include "io/video/timeline.h"
#include "io/video/video.h"
#include "io/video/video_writer.h"
#include "render/shading.h"

enum { WIDTH = 300, HEIGHT = 90 };

/* A triangle that leans steeply away, so that weights without perspective would be far out. */
static void check_triangle(void)
{
    struct pc_camera camera = pc_camera_looking_at((pc_vec3){0}, (pc_vec3){0, 0, 1},
                                                   (pc_vec3){0, -1, 0}, 200, WIDTH, HEIGHT);
    pc_vec3 corners[3] = {{-0.7F, -0.2F, 1}, {0.1F, 0.3F, 1.5F}, {1.4F, -0.1F, 2}}, seen[3];
    pc_colour colours[3] = {{255, 0, 200}, {0, 255, 200}, {0, 0, 200}};
    struct pc_mesh mesh = {0, 3, 1, corners, &(pc_triangle){{0, 1, 2}}, .colours = colours};
    struct pc_shader_inputs shading = {PC_LOOK_COLOURS, .mesh = &mesh};
    struct pc_raster raster = {0};
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, WIDTH, HEIGHT);
    PC_ZERO(picture.pixels, pc_image_bytes(&picture));
    pc_draw_mesh(&raster, &camera, &mesh,
                 &(struct pc_shader){PC_DISPATCH(pc_shading_kernel), &shading, 1}, &picture);

    double area = 0, x_moment = 0, y_moment = 0;
    int partial = 0;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            const uint8_t *pixel = pc_pixel(&picture, x, y);
            double coverage = pixel[2] / 200.0;
            area += coverage;
            x_moment += coverage * x;
            y_moment += coverage * y;
            partial += coverage > 0 && coverage < 1;
            if (coverage < 1)
                continue;
            pc_vec3 weights, ray = pc_unproject(&camera, (pc_vec3){(float)x, (float)y, 1});
            CHECK(pc_solve3(pc_transpose((pc_mat3){corners[0], corners[1], corners[2]}), ray,
                            &weights));
            weights = pc_scale(weights, 255 / (weights.x + weights.y + weights.z));
            CHECK_NEAR(pixel[0], weights.x, 0.55); /* rounding */
            CHECK_NEAR(pixel[1], weights.y, 0.55);
        }
    /* A shift of a quarter of a pixel would show in the centroid. */
    pc_project_points(&camera, corners, 3, seen);
    CHECK_NEAR(area / fabsf(pc_triangle_normal(seen, mesh.triangles[0]).z), 0.5, 0.001);
    CHECK_NEAR(x_moment / area, (seen[0].x + seen[1].x + seen[2].x) / 3, 0.08);
    CHECK_NEAR(y_moment / area, (seen[0].y + seen[1].y + seen[2].y) / 3, 0.08);
    CHECK(partial > 400);

    struct pc_camera half = pc_camera_resized(&camera, WIDTH / 2, HEIGHT / 2);
    CHECK_NEAR(pc_project(&half, corners[0]).x, (seen[0].x - 0.5) / 2, 1e-4);
    pc_raster_free(&raster);
    pc_image_free(&picture);
}

static void check_resize(void)
{
    struct pc_image mask = {0}, grey = {0};
    pc_image_shape_window(&mask, PC_MASK, 6, 4, (struct pc_window){1, 1, 3, 1});
    memset(mask.pixels, 255, 3);
    pc_image_resize(&mask, 3, 2, &grey);
    CHECK(memcmp(grey.pixels, (uint8_t[]){64, 128, 0, 0, 0, 0}, 6) == 0);
    pc_image_resize(&mask, 12, 8, &grey);
    for (int i = 0; i < 12 * 8; i++)
        CHECK((grey.pixels[i] == 255) == pc_mask_at(&mask, i % 12 / 2, i / 12 / 2));
    pc_image_free(&mask);
    pc_image_free(&grey);
}

/* Flat colours come back within 3 levels, after rounding to YUV and back. */
static void check_video(int width, int height)
{
    const pc_colour colours[] = {{250, 10, 10}, {10, 250, 10}, {10, 10, 250}, {128, 128, 128}};
    struct pc_error err = {0};
    struct pc_image picture = {0};
    pc_image_shape(&picture, PC_RGB, width, height);
    struct pc_video_writer *writer = pc_video_writer_open("flat.mp4", 30000.0 / 1001, &err);
    for (int frame = 0; frame < PC_COUNT(colours); frame++) {
        for (int i = 0; i < width * height; i++)
            memcpy(&picture.pixels[3 * i], &colours[frame], 3);
        CHECK(pc_video_write(writer, &picture, &err));
    }
    CHECK(pc_video_writer_finish(writer, &err));

    struct pc_video_header claims;
    CHECK(pc_video_header("flat.mp4", &claims, &err));
    struct pc_video *video = pc_video_open("flat.mp4", 0, &err);
    CHECK(video);
    CHECK_NEAR(claims.rate, 30000.0 / 1001, 1e-9);
    for (int frame = 0; frame < PC_COUNT(colours); frame++) {
        CHECK(pc_video_read(video, PC_AS_PICTURES, &picture, &err));
        CHECK(picture.full_width == width && picture.full_height == height);
        const uint8_t *last = pc_pixel(&picture, width - 1, height - 1);
        for (int c = 0; c < 3; c++)
            CHECK_NEAR(last[c], pc_component(pc_colour_vector(colours[frame]), c), 3);
    }
    CHECK(!pc_video_read(video, PC_AS_PICTURES, &picture, &err) && !pc_failed(&err));
    pc_video_close(video);
    pc_image_free(&picture);
}

int main(void)
{
    check_triangle();
    check_resize();
    check_video(600, 32);
    check_video(33, 17);
}
