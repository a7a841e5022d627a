#include "apps/synth/take.h"
#include "base/memory.h"

static const char *const PARTS[PC_SYNTH_PARTS] = {"video",    "images", "plates", "masks",
                                                  "template", "joints", "coarse", "scans",
                                                  "points",   "clicks"};

struct pc_synth_params pc_synth_defaults(enum pc_scene_shape shape)
{
    bool is_face = shape == PC_SCENE_FACE;
    return (struct pc_synth_params){
        .scene = {.shape = shape, .edge = is_face ? 0.004F : 0.015F, .relief = NAN, .seed = 1},
        .sensor = {.noise = 1.5F},
        .camera_motion = {.bump_frame = 10},
        .frames = {0, 49},
        .rate = 25,
        .speed = 1,
        .views = is_face ? 4 : 8,
        .distortion = 1,
        .shadows = true,
        .scan_noise = is_face ? 0.0002F : 0.002F,
        .click_noise = 1,
    };
}

bool pc_parse_synth_parts(const char *list, bool gives[PC_SYNTH_PARTS], struct pc_error *err)
{
    PC_ZERO(gives, PC_SYNTH_PARTS);
    if (strcmp(list, "none") == 0)
        return true;
    char *copy = pc_format("%s", list), *rest = copy;
    for (char *word = strsep(&rest, ","); word; word = strsep(&rest, ",")) {
        int nearest = 0;
        for (int g = 1; g < PC_SYNTH_PARTS; g++)
            if (pc_edit_distance(word, PARTS[g]) < pc_edit_distance(word, PARTS[nearest]))
                nearest = g;
        gives[nearest] = true;
        if (strcmp(word, PARTS[nearest]) != 0)
            pc_fail_usage(err, "--give knows no '%s'; the nearest is '%s'", word, PARTS[nearest]);
    }
    free(copy);
    if (gives[PC_GIVE_SCANS] && gives[PC_GIVE_POINTS])
        pc_fail_usage(err, "--give takes scans or points, not both: they share a folder");
    return !pc_failed(err);
}
