/* The lens against OpenCV, its derivative and its inverse. */
#include "camera/camera.h"
#include "base/machine.h"
#include "base/memory.h"
#include "check.h"

/* A world point, and its pixel and depth by cv2.projectPoints for the camera below. */
static const pc_vec3 OPENCV[][2] = {
    {{0, 0, 0}, {827.9597F, 535.8161F, 4.000000F}},
    {{0.9F, -0.5F, 0.3F}, {1072.1681F, 397.0795F, 4.582326F}},
    {{-1.2F, 0.7F, -0.4F}, {363.0887F, 813.9857F, 3.231329F}},
    {{0.2F, 1.1F, 1.5F}, {610.7087F, 705.3609F, 5.608785F}},
};

static struct pc_camera make_camera(float skew)
{
    struct pc_camera camera = {.width = 1600,
                               .height = 1200,
                               .fx = 1500,
                               .fy = 1490,
                               .cx = 790.5F,
                               .cy = 610.25F,
                               .skew = skew,
                               .k1 = -0.2F,
                               .k2 = 0.05F,
                               .p1 = 0.001F,
                               .p2 = -0.002F,
                               .k3 = -0.01F,
                               .camera_from_world = pc_rotation((pc_vec3){0.3F, -0.5F, 0.2F}),
                               .translation = {0.1F, -0.2F, 4}};
    pc_camera_prepare(&camera);
    return camera;
}

/* OpenCV has no skew: it adds skew times the distorted y, which the pixel's y gives. */
static void check_projection(const struct pc_camera *camera)
{
    enum { COUNT = 37 }; /* whole vectors and a remainder */
    pc_vec3 world[COUNT], found[COUNT];
    for (int i = 0; i < COUNT; i++)
        world[i] = OPENCV[i % PC_COUNT(OPENCV)][0];
    pc_project_points(camera, world, COUNT, found);
    for (int i = 0; i < COUNT; i++) {
        pc_vec3 wanted = OPENCV[i % PC_COUNT(OPENCV)][1];
        wanted.x += camera->skew * (wanted.y - camera->cy) / camera->fy;
        CHECK_NEAR(pc_distance(found[i], wanted), 0, 4e-4); /* three floats' steps at 1,000 */
        CHECK(pc_distance(found[i], pc_project(camera, world[i])) == 0);
    }
}

static void check_inverse_and_jacobian(const struct pc_camera *camera, pc_vec3 pixel)
{
    const float step = 0.01F;
    const pc_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    pc_vec3 world = pc_unproject(camera, pixel);
    CHECK_NEAR(pc_distance(pc_project(camera, world), pixel), 0, 1e-3);
    for (int a = 0; a < 3; a++) {
        pc_vec3 change = pc_sub(pc_project(camera, pc_add_scaled(world, axes[a], step)),
                                pc_project(camera, pc_add_scaled(world, axes[a], -step)));
        pc_vec3 slope = pc_apply(pc_project_jacobian(camera, world), axes[a]);
        /* Of 500 pixels a metre; the pixels' rounding over the step gives up to 0.03. */
        CHECK_NEAR(pc_distance(pc_scale(change, 0.5F / step), slope), 0, 0.05);
    }
}

/* The polynomial alone would bring rays of length 2.1 back to the middle of the picture. */
static void check_far_rays_stay_outside(const struct pc_camera *camera)
{
    for (int turn = 0; turn < 24; turn++)
        for (int i = 0; i < 400; i++) {
            float length = 0.9F * powf(1.02F, (float)i), angle = pc_radians(15 * (float)turn);
            pc_vec2 pixel =
                pc_camera_pixel(camera, (pc_vec2){length * cosf(angle), length * sinf(angle)});
            CHECK(!pc_in_view(camera, (pc_vec3){pixel.x, pixel.y, 1}, 0));
        }
}

int main(void)
{
    for (int skew = 0; skew <= 7; skew += 7) {
        struct pc_camera camera = make_camera((float)skew);
        for (int unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
            pc_use_simd((enum pc_simd)unit);
            check_projection(&camera);
        }
        for (int y = 0; y <= camera.height; y += 200)
            for (int x = 0; x <= camera.width; x += 200)
                check_inverse_and_jacobian(&camera, (pc_vec3){(float)x, (float)y, 3});
        check_far_rays_stay_outside(&camera);
    }
}
