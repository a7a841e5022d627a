/* The lens against OpenCV, its derivative and its inverse. */
#include "camera/camera.h"
#include "base/machine.h"
#include "base/memory.h"
#include "check.h"

/* A world point, and its pixel and depth by cv2.projectPoints for the camera below. */
enum { SAMPLES = 4 };
static const pc_vec3 ORDINARY[SAMPLES][2] = {
    {{0, 0, 0}, {827.9597F, 535.8161F, 4.000000F}},
    {{0.9F, -0.5F, 0.3F}, {1072.1681F, 397.0795F, 4.582326F}},
    {{-1.2F, 0.7F, -0.4F}, {363.0887F, 813.9857F, 3.231329F}},
    {{0.2F, 1.1F, 1.5F}, {610.7087F, 705.3609F, 5.608785F}},
};

/* The same with eight coefficients, and by cv2.fisheye.projectPoints, out to 72 degrees. */
static const pc_vec3 RATIONAL[SAMPLES][2] = {
    {{0.0F, 0.0F, 0.0F}, {807.9758F, 575.7913F, 4.000000F}},
    {{0.9F, -0.5F, 0.3F}, {921.2511F, 512.0546F, 4.582326F}},
    {{-1.2F, 0.7F, -0.4F}, {592.8300F, 703.7514F, 3.231329F}},
    {{3.5F, 1.1F, -4.5F}, {1502.5476F, 1016.3379F, 2.240263F}},
};
static const pc_vec3 FISHEYE[SAMPLES][2] = {
    {{0.0F, 0.0F, 0.0F}, {807.9840F, 575.7816F, 4.000000F}},
    {{0.9F, -0.5F, 0.3F}, {921.4922F, 511.8942F, 4.582326F}},
    {{-1.2F, 0.7F, -0.4F}, {593.2583F, 703.5459F, 3.231329F}},
    {{3.5F, 1.1F, -4.5F}, {1537.7414F, 1027.0480F, 2.240263F}},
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
static void check_projection(const struct pc_camera *camera, const pc_vec3 opencv[SAMPLES][2])
{
    enum { COUNT = 37 }; /* whole vectors and a remainder */
    pc_vec3 world[COUNT], found[COUNT];
    for (int i = 0; i < COUNT; i++)
        world[i] = opencv[i % SAMPLES][0];
    pc_project_points(camera, world, COUNT, found);
    for (int i = 0; i < COUNT; i++) {
        pc_vec3 wanted = opencv[i % SAMPLES][1];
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
        pc_vec3 derivative = pc_apply(pc_project_jacobian(camera, world), axes[a]);
        /* Of 500 pixels a metre; the pixels' rounding over the step gives up to 0.03. */
        CHECK_NEAR(pc_distance(pc_scale(change, 0.5F / step), derivative), 0, 0.05);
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

static void check_wide_lens(bool is_fisheye)
{
    struct pc_camera c = make_camera(3);
    c.fx = 700, c.fy = 690;
    if ((c.is_fisheye = is_fisheye))
        c.k1 = 0.04F, c.k2 = -0.02F, c.k3 = 0.008F, c.k4 = -0.001F, c.p1 = c.p2 = 0;
    else
        c.k1 = 2.1F, c.k2 = 0.6F, c.k3 = 0.02F, c.k4 = 2.4F, c.k5 = 1.1F, c.k6 = 0.12F;
    pc_camera_prepare(&c);
    for (int unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
        pc_use_simd((enum pc_simd)unit);
        check_projection(&c, is_fisheye ? FISHEYE : RATIONAL);
    }
    int margin = is_fisheye ? 0 : 200; /* only the fisheye reaches the corners */
    for (int y = margin; y <= c.height - margin; y += 200)
        for (int x = margin; x <= c.width - margin; x += 200)
            check_inverse_and_jacobian(&c, (pc_vec3){(float)x, (float)y, 3});
    check_inverse_and_jacobian(&c, (pc_vec3){c.cx, c.cy, 3});
}

int main(void)
{
    check_wide_lens(false);
    check_wide_lens(true);
    for (int skew = 0; skew <= 7; skew += 7) {
        struct pc_camera camera = make_camera((float)skew);
        for (int unit = PC_SIMD_OFF; unit < PC_SIMD_WIDEST; unit++) {
            pc_use_simd((enum pc_simd)unit);
            check_projection(&camera, ORDINARY);
        }
        for (int y = 0; y <= camera.height; y += 200)
            for (int x = 0; x <= camera.width; x += 200)
                check_inverse_and_jacobian(&camera, (pc_vec3){(float)x, (float)y, 3});
        check_far_rays_stay_outside(&camera);
    }
}
