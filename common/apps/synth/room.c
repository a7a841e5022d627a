#include "apps/synth/room.h"

#include <stdio.h>

#include "apps/synth/noise_lanes.h"
#include "base/memory.h"

static const float RING_RADIUS = 4.2F, CAMERA_HEIGHTS[2] = {1.15F, 2.3F}, AIM_HEIGHT = 0.86F;
static const float ROOM_HALF_WIDTH = 5.5F, TILE = 0.75F, PANEL = 1.1F, DADO_HEIGHT = 0.9F;
static const float SEAM_WIDTH = 0.016F;
static const pc_vec3 FLOOR = {138, 146, 142}, DADO = {92, 122, 112}, WALL = {150, 172, 170};
static const float YARD_WALL_HEIGHT = 2.4F, POSTER = 0.7F;
static const pc_vec3 LAWN = {84, 122, 56}, EARTH = {150, 122, 92}, LITTER = {200, 120, 50},
                     BRICK = {160, 92, 70}, SKY = {175, 205, 240};

/* A barrel that pulls the picture's corners in by about this share, whatever the field of view. */
static const float BARREL = 0.05F;

static void name_and_distort(struct pc_camera *camera, int index, uint32_t key, float distortion)
{
    snprintf(camera->name, sizeof camera->name, "cam%d", index + 1);
    float corner = (pc_square(camera->cx) + pc_square(camera->cy)) / pc_square(camera->fx);
    camera->k1 = -distortion * BARREL / corner * (1 + 0.3F * pc_signed_uniform(key, 0));
    camera->k2 = 0.8F * pc_square(camera->k1);
    camera->p1 = distortion * 0.002F * pc_signed_uniform(key, 1);
    camera->p2 = distortion * 0.002F * pc_signed_uniform(key, 2);
    camera->skew = distortion * 0.003F * camera->fx * pc_signed_uniform(key, 3);
    camera->fy *= 1 + 0.004F * pc_signed_uniform(key, 4);
    camera->cx *= 1 + 0.02F * pc_signed_uniform(key, 5);
    camera->cy *= 1 + 0.02F * pc_signed_uniform(key, 6);
    pc_camera_prepare(camera);
}

void pc_room_ring(uint32_t key, int count, int width, int height, float span, float distortion,
                  struct pc_cameras *cameras)
{
    const pc_vec3 aim = {0, AIM_HEIGHT, 0};
    *cameras = (struct pc_cameras){count, PC_NEW(struct pc_camera, count)};
    /* Opposite cameras see the same outline, so with an even count half the ring is turned on. */
    for (int c = 0; c < count; c++) {
        uint32_t own = pc_hash(key, c);
        float turn = count % 2 == 0 && 2 * c >= count ? 0.5F : 0;
        float angle =
            2 * PC_PI * ((float)c + turn + 0.05F * pc_signed_uniform(own, 7)) / (float)count;
        pc_vec3 eye = {RING_RADIUS * sinf(angle), CAMERA_HEIGHTS[c % 2], RING_RADIUS * cosf(angle)};
        float focal = (float)pc_min(width, height) * pc_distance(eye, aim) / span;
        cameras->items[c] =
            pc_camera_looking_at(eye, aim, (pc_vec3){0, 1, 0}, focal, width, height);
        name_and_distort(&cameras->items[c], c, own, distortion);
    }
}

void pc_room_pairs(uint32_t key, int count, int width, int height, pc_vec3 aim, float span,
                   float distortion, struct pc_cameras *cameras)
{
    const float widest = pc_radians(24), tilt = pc_radians(5);
    int pairs = (count + 1) / 2;
    *cameras = (struct pc_cameras){count, PC_NEW(struct pc_camera, count)};
    for (int c = 0; c < count; c++) {
        int place = c / 2 * 2 - (pairs - 1);
        float across = widest * (float)place / (float)pc_max(pairs - 1, 1),
              up = c % 2 ? -tilt : tilt;
        pc_vec3 eye =
            pc_add(aim, (pc_vec3){sinf(across) * cosf(up), sinf(up), cosf(across) * cosf(up)});
        float focal = (float)pc_min(width, height) / span;
        cameras->items[c] =
            pc_camera_looking_at(eye, aim, (pc_vec3){0, 1, 0}, focal, width, height);
        name_and_distort(&cameras->items[c], c, pc_hash(key, c), distortion);
    }
}

/* Either bends the picture about as far as the ordinary lens did, and keeps the same framing. */
void pc_room_change_lenses(enum pc_lens_model model, struct pc_cameras *cameras)
{
    for (struct pc_camera *c = cameras->items; model && c < cameras->items + cameras->count; c++) {
        c->is_fisheye = model == PC_LENS_FISHEYE;
        if (c->is_fisheye) {
            c->p1 = c->p2 = 0;
            c->k4 = c->k2 * c->k2;
        } else {
            c->k4 = -3 * c->k1;
            c->k1 *= -2;
            c->k5 = c->k2;
        }
        pc_camera_prepare(c);
    }
}

void pc_room_mix_cameras(uint32_t key, struct pc_cameras *cameras)
{
    const int quarters[] = {4, 2, 3};
    for (int c = 0; c < cameras->count; c++) {
        struct pc_camera *camera = &cameras->items[c];
        int share = quarters[c % PC_COUNT(quarters)]; /* video wants even sides */
        *camera = pc_camera_resized(camera, 2 * pc_max(camera->width * share / 8, 1),
                                    2 * pc_max(camera->height * share / 8, 1));
        float zoom = 1 - 0.25F * pc_uniform(pc_hash(key, c), 8);
        camera->fx *= zoom;
        camera->fy *= zoom;
        pc_camera_prepare(camera);
    }
}

bool pc_room_holds(pc_vec3 point)
{
    return pc_maxf(fabsf(point.x), fabsf(point.z)) < ROOM_HALF_WIDTH;
}

static pc_vec3 noise_at(uint32_t key, pc_vec3 point, float size)
{
    pc_lanes3 fields = pc_lanes_noise(key, pc_splat3(point), size);
    return (pc_vec3){fields.x, fields.y, fields.z};
}

/* A worn lawn, strewn with litter. */
static pc_vec3 yard_ground(uint32_t key, pc_vec3 p)
{
    pc_vec3 broad = noise_at(key + 1, p, 0.9F), fine = noise_at(key + 2, p, 0.09F);
    pc_vec3 colour = pc_lerp(LAWN, EARTH, pc_smoothstep(0, 0.3F, broad.x + 0.3F * fine.x));
    colour = pc_lerp(colour, LITTER, pc_smoothstep(0.55F, 0.65F, fine.y + 0.2F * broad.y));
    return pc_scale(colour, 1 + 0.25F * fine.z + 0.2F * broad.z);
}

/* Bricks under posters of two sizes and any colour, with the sky above. */
static pc_vec3 yard_wall(uint32_t key, pc_vec3 p, float along)
{
    if (p.y > YARD_WALL_HEIGHT)
        return SKY;
    pc_vec3 colour = pc_scale(BRICK, 1 + 0.3F * noise_at(key + 1, p, 0.15F).x);
    for (int layer = 0; layer < 2; layer++) {
        float size = POSTER / (float)(1 + 2 * layer);
        uint32_t column = pc_hash(key + (uint32_t)layer, (int)floorf(along / size));
        uint32_t poster = pc_hash(column, (int)floorf(p.y / size / 1.4F + pc_uniform(column, -1)));
        if (pc_uniform(poster, 3) < (layer ? 0.2F : 0.5F))
            colour = pc_scale((pc_vec3){0.1F + pc_uniform(poster, 0), 0.1F + pc_uniform(poster, 1),
                                        0.1F + pc_uniform(poster, 2)},
                              210);
    }
    return colour;
}

/* Slabs of `size` along an axis. Gives the darkening by the seams between them, and mixes the
 * slab's number into the key. */
static float seam(float place, float size, float footprint, uint32_t *key)
{
    float slab = floorf(place / size), within = place - slab * size;
    float blur = pc_maxf(footprint, SEAM_WIDTH), from_seam = pc_minf(within, size - within);
    *key = pc_hash(*key, (int)slab);
    return 1 - 0.4F * SEAM_WIDTH / blur * pc_maxf(1 - from_seam / blur, 0);
}

struct pc_room_hit pc_room_trace(uint32_t key, bool outdoor, const struct pc_camera *camera, int x,
                                 int y)
{
    pc_vec3 eye = camera->centre;
    pc_vec3 ray = pc_sub(pc_unproject(camera, (pc_vec3){(float)x, (float)y, 1}), eye);
    float to_side = (copysignf(ROOM_HALF_WIDTH, ray.x) - eye.x) / ray.x;
    float to_end = (copysignf(ROOM_HALF_WIDTH, ray.z) - eye.z) / ray.z;
    float to_floor = ray.y < 0 ? -eye.y / ray.y : INFINITY;
    float depth = pc_minf(to_floor, pc_minf(to_side, to_end));
    float footprint = depth / pc_camera_focal(camera);
    pc_vec3 p = pc_add_scaled(eye, ray, depth), colour;

    bool is_floor = depth == to_floor;
    float along_wall = depth == to_side ? p.z : p.x;
    if (outdoor)
        return (struct pc_room_hit){
            p, is_floor ? yard_ground(key, p) : yard_wall(key, p, along_wall), is_floor};
    float shade = 1 + 0.07F * noise_at(key, p, 0.12F).x;
    if (is_floor) {
        footprint /= sqrtf(-ray.y); /* between its width and its foreshortened length */
        shade *= seam(p.x + TILE / 2, TILE, footprint, &key);
        shade *= seam(p.z + TILE / 2, TILE, footprint, &key);
        colour = pc_scale(FLOOR, 0.75F + 0.35F / (1 + pc_dot(p, p) / 12)); /* the lamp's pool */
    } else {
        shade *= seam(along_wall, PANEL, footprint, &key);
        colour = pc_lerp(DADO, WALL, pc_clampf(0.5F + (p.y - DADO_HEIGHT) / footprint, 0, 1));
    }
    shade *= 1 + 0.05F * pc_signed_uniform(key, 0);
    return (struct pc_room_hit){p, pc_scale(colour, shade), is_floor};
}
