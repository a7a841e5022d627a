/* Baking textures of a ball that turns, whose paint, relief and light are known at every point. */
#include "methods/texture/bake.h"
#include "ball.h"
#include "check.h"
#include "methods/texture/atlas.h"
#include "methods/texture/maps.h"
#include "methods/texture/potts.h"

enum { SIDE = 320, SIZE = 384, FRAMES = 6 };

static const pc_vec3 GRASS = {40, 200, 30}, SUN = {0.6F, 0.64F, 0.48F};
static const float RIPPLES = 50; /* radians a metre */

struct scene {
    int cameras;
    pc_vec3 (*paint)(pc_vec3 point);
    float turn;       /* radians a frame */
    float slide;      /* radians that the mesh is ahead or behind, by turns */
    float fatness;    /* the share by which the mesh is too large */
    float inequality; /* of the views' exposures */
    float sun, tilt;  /* the light's strength, and the most that the ripples tilt the normal */
};

struct result {
    struct pc_mesh mesh; /* in the first frame */
    struct pc_image texture, albedo, normals;
};

static pc_vec3 waves(pc_vec3 p)
{
    return (pc_vec3){130 + 60 * sinf(5 * p.x), 60 + 20 * sinf(4 * p.y), 120 + 60 * cosf(5 * p.z)};
}

static pc_vec3 print(pc_vec3 p)
{
    float level = 120 + 60 * sinf(30 * p.x) * sinf(30 * p.y) + 40 * sinf(27 * p.z);
    return (pc_vec3){level, 0.5F * level, level};
}

static pc_vec3 two_tones(pc_vec3 p)
{
    return p.x > 0 ? (pc_vec3){190, 120, 90} : (pc_vec3){70, 80, 140};
}

static pc_vec3 turned(pc_vec3 p, float angle)
{
    return (pc_vec3){p.x * cosf(angle) + p.z * sinf(angle), p.y,
                     p.z * cosf(angle) - p.x * sinf(angle)};
}

/* Of ripples that run across (1, 1, 1), for a most of 1. */
static pc_vec3 tilt_at(pc_vec3 p)
{
    pc_vec3 way = pc_unit((pc_vec3){1, 1, 1});
    return pc_scale(pc_add_scaled(way, p, -pc_dot(way, p)), sinf(RIPPLES * pc_dot(way, p)));
}

/* The ball's radius is 1, so a point is its own normal. */
static pc_vec3 trace(const struct scene *scene, const struct pc_camera *camera, int frame, int x,
                     int y)
{
    pc_vec3 ray = pc_pixel_direction(camera, (pc_vec2){(float)x, (float)y});
    float along = -pc_dot(ray, camera->centre), angle = scene->turn * (float)frame;
    float inside = 1 + along * along - pc_dot(camera->centre, camera->centre);
    if (inside < 0)
        return GRASS;
    pc_vec3 point = turned(pc_add_scaled(camera->centre, ray, along - sqrtf(inside)), -angle);
    pc_vec3 normal = turned(pc_unit(pc_add_scaled(point, tilt_at(point), scene->tilt)), angle);
    float light = 1 + scene->sun * (pc_maxf(pc_dot(normal, SUN), 0) - 0.5F);
    return pc_scale(scene->paint(point), powf(light, 1 / 2.2F));
}

static void film(const struct scene *scene, const struct pc_cameras *cameras, int frame,
                 struct pc_image_set *pictures)
{
    pc_image_set_shape(pictures, cameras->count);
    for (int c = 0; c < cameras->count; c++) {
        float gain = expf(scene->inequality * (float)((c + frame) % 3 - 1));
        pc_image_shape(&pictures->images[c], PC_RGB, SIDE, SIDE);
        pc_colour *pixels = (pc_colour *)pictures->images[c].pixels;
        for (int i = 0; i < SIDE * SIDE; i++)
            pixels[i] = pc_colour_of(
                pc_scale(trace(scene, &cameras->items[c], frame, i % SIDE, i / SIDE), gain));
    }
}

static struct result bake(struct scene scene)
{
    struct pc_cameras cameras = make_ring(scene.cameras, SIDE, SIDE);
    struct result result = {.mesh = make_sphere(1 + scene.fatness, 30)};
    struct pc_mesh posed = {0};
    struct pc_image_set pictures = {0};
    struct pc_views *views = PC_NEW(struct pc_views, 1);
    pc_make_atlas(&result.mesh, SIZE, NULL);
    pc_mesh_copy(&posed, &result.mesh);
    for (int frame = 0; frame < FRAMES; frame++) {
        float angle = scene.turn * (float)frame + (frame % 2 ? scene.slide : -scene.slide);
        for (int v = 0; v < posed.vertex_count; v++)
            posed.positions[v] = turned(result.mesh.positions[v], angle);
        pc_mesh_update_normals(&posed);
        film(&scene, &cameras, frame, &pictures);
        pc_views_add(views, &cameras, 1, &posed, NULL, &pictures, NULL);
    }
    pc_views_finish(views);
    struct pc_baker baker = {0};
    pc_baker_init(&baker, &result.mesh, SIZE, views->pixel_size, NULL);
    pc_bake(&baker, &result.mesh, views);
    pc_image_copy(&result.texture, &baker.texture);
    if (scene.sun > 0)
        pc_bake_maps(&baker, &result.mesh, views, &result.albedo, &result.normals);
    pc_baker_free(&baker);
    pc_views_free(views);
    free(views);
    pc_image_set_free(&pictures);
    pc_mesh_free(&posed);
    pc_cameras_free(&cameras);
    return result;
}

static void free_result(struct result *result)
{
    pc_mesh_free(&result->mesh);
    pc_image_free(&result->texture);
    pc_image_free(&result->albedo);
    pc_image_free(&result->normals);
}

static pc_vec3 point_of(const struct pc_mesh *mesh, int corner)
{
    return pc_unit(mesh->positions[mesh->triangles[corner / 3].corner[corner % 3]]);
}

/* Lookups at the triangles' corners include every seam. */
static pc_vec3 look_up(const struct pc_image *map, const struct pc_mesh *mesh, int corner)
{
    pc_vec2 uv = mesh->uvs[corner];
    return pc_sample_rgb(map, uv.x * SIZE - 0.5F, (1 - uv.y) * SIZE - 0.5F);
}

/* The mean distance from the paint, after the one gain that matches their sums. */
static float error_of(const struct pc_image *map, const struct pc_mesh *mesh,
                      pc_vec3 (*paint)(pc_vec3))
{
    int count = 3 * mesh->triangle_count;
    float found = 0, wanted = 0, error = 0;
    for (int i = 0; i < count; i++) {
        found += pc_length(look_up(map, mesh, i));
        wanted += pc_length(paint(point_of(mesh, i)));
    }
    for (int i = 0; i < count; i++)
        error +=
            pc_distance(pc_scale(look_up(map, mesh, i), wanted / found), paint(point_of(mesh, i)));
    printf("error %g\n", error / (float)count);
    return error / (float)count;
}

/* One still camera leaves nothing to outvote the grass, and half the ball to be inpainted. */
static void check_background(void)
{
    struct result got = bake((struct scene){1, waves, .fatness = 0.07F});
    for (int i = 0; i < SIZE * SIZE; i++) {
        const uint8_t *rgb = &got.texture.pixels[3 * i];
        CHECK(rgb[0] > 60 && rgb[1] < 90); /* as all the paint is; nor is a gutter left black */
    }
    free_result(&got);
}

static pc_vec3 dotted(pc_vec3 p)
{
    return pc_distance(p, pc_unit((pc_vec3){1, -0.6F, 0})) < 0.05F ? GRASS : waves(p);
}

/* A small print of the background's own colour, which faces the one camera, is kept. */
static void check_print(void)
{
    struct result got = bake((struct scene){1, .paint = dotted});
    int green = 0;
    for (int i = 0; i < SIZE * SIZE; i++)
        green += got.texture.pixels[3 * i + 1] > 180;
    CHECK(green > 25 && green < 70); /* its area is about 50 texels */
    free_result(&got);
}

static void check_exposures(void)
{
    struct result got = bake((struct scene){4, waves, .turn = 0.5F, .inequality = 0.25F});
    CHECK(error_of(&got.texture, &got.mesh, waves) < 1);
    free_result(&got);
}

/* The mesh is 3 pixels off either way. A plain mean would lose half the print's contrast, and any
 * one frame would put it in the wrong place. */
static void check_sliding(void)
{
    struct result got = bake((struct scene){4, print, .turn = 0.5F, .slide = 0.03F});
    CHECK(error_of(&got.texture, &got.mesh, print) < 3.6);
    free_result(&got);
}

static void check_albedo(float turn, float most_error)
{
    struct result got = bake((struct scene){6, two_tones, .turn = turn, .sun = 1.4F});
    CHECK(error_of(&got.texture, &got.mesh, two_tones) > 2 * most_error);
    CHECK(error_of(&got.albedo, &got.mesh, two_tones) < most_error);
    free_result(&got);
}

/* Decoded as glTF says: red is along the picture's rows and green up its columns, as u and v are.
 */
static void check_normals(void)
{
    struct result got = bake((struct scene){6, waves, .turn = 1, .sun = 1.4F, .tilt = 0.2F});
    const struct pc_mesh *mesh = &got.mesh;
    float both = 0, found_squares = 0, true_squares = 0;
    for (int i = 0; i < 3 * mesh->triangle_count; i += 3) {
        const pc_vec2 *uv = &mesh->uvs[i];
        pc_vec3 point = point_of(mesh, i), second = pc_sub(point_of(mesh, i + 1), point);
        pc_vec3 third = pc_sub(point_of(mesh, i + 2), point);
        pc_vec3 tangent =
            pc_unit(pc_add_scaled(pc_scale(second, uv[2].y - uv[0].y), third, uv[0].y - uv[1].y));
        pc_vec3 encoded = look_up(&got.normals, mesh, i), wanted = pc_scale(tilt_at(point), 0.2F);
        pc_vec3 found = pc_add_scaled(pc_scale(tangent, encoded.x / 127.5F - 1),
                                      pc_cross(point, tangent), encoded.y / 127.5F - 1);
        both += pc_dot(found, wanted);
        found_squares += pc_dot(found, found);
        true_squares += pc_dot(wanted, wanted);
    }
    float correlation = both / sqrtf(found_squares * true_squares);
    printf("normals: correlation %g, strength %g\n", correlation, both / true_squares);
    CHECK(correlation > 0.6F && both / true_squares > 0.35F && both / true_squares < 1.2F);
    free_result(&got);
}

/* A chain of four, whose second node alone likes label 1 a little, and whose last does a lot. */
static void check_labels(void)
{
    struct pc_csr chain = {4, (int[]){0, 1, 3, 5, 6}, (int[]){1, 0, 2, 1, 3, 2}};
    const float scores[] = {2, 0, 0, 0.5F, 2, 0, 0, 3};
    int labels[4];
    pc_label_graph(&chain, (float[]){0.1F, 0.1F, 0.1F, 0.1F}, scores, 2, labels);
    CHECK(memcmp(labels, (int[]){0, 1, 0, 1}, sizeof labels) == 0);
    pc_label_graph(&chain, (float[]){1, 1, 1, 1}, scores, 2, labels);
    CHECK(memcmp(labels, (int[]){0, 0, 0, 1}, sizeof labels) == 0);
}

/* Each limit is about a third above the error seen, in levels of 255. */
int main(void)
{
    check_labels();
    check_background();
    check_print();
    check_exposures();
    check_sliding();
    check_albedo(0, 13);
    check_albedo(0.4F, 7.2F);
    check_normals();
}
