/* The .calibration of the Max Planck Institute's Skeletool: a block of keys for each camera. */
#include "base/memory.h"
#include "base/text.h"
#include "io/camera/formats.h"
#include "io/text/text_file.h"

enum { MATRIX = 16 };

struct block {
    struct pc_exact_camera camera;
    bool has_lens, has_pose;
};

static bool finish(const struct block *block, struct pc_import *import, struct pc_error *err)
{
    if (!block->camera.name[0])
        return true;
    if (!block->has_lens || !block->has_pose)
        return pc_fail(err, "camera %s has no %s", block->camera.name,
                       block->has_lens ? "extrinsic" : "intrinsic");
    return pc_exact_add(&import->cameras, &block->camera, err);
}

static bool parse_value(struct block *block, const char *key, char *rest, struct pc_error *err)
{
    struct pc_exact_camera *camera = &block->camera;
    char *words[MATRIX];
    double n[MATRIX] = {0};
    int count = pc_split_words(rest, words, MATRIX);
    bool is_lens = strcmp(key, "intrinsic") == 0, is_pose = strcmp(key, "extrinsic") == 0;
    bool is_flag = strcmp(key, "animated") == 0 || strcmp(key, "radial") == 0;
    int wanted = is_lens || is_pose ? MATRIX : strcmp(key, "size") == 0 ? 2 : is_flag;
    if (count < wanted)
        return pc_fail(err, "%s wants %d numbers, not %d", key, wanted, count);
    if (!pc_parse_doubles(words, wanted, n, err))
        return false;
    if (strncmp(key, "polynomial", strlen("polynomial")) == 0 || (is_flag && n[0] != 0))
        return pc_fail(err, "camera %s has the model '%s', which is not supported", camera->name,
                       key);
    block->has_lens |= is_lens;
    block->has_pose |= is_pose;
    return is_lens   ? pc_set_intrinsics(camera, n, 4, err)
           : is_pose ? pc_set_pose(camera, pc_dmat3_at(n, 4), (pc_dvec3){n[3], n[7], n[11]}, err)
                     : wanted != 2 || pc_set_size(camera, n[0], n[1], err);
}

bool pc_import_mpi(const char *path, struct pc_import *import, struct pc_error *err)
{
    import->unit = 0.001;
    struct pc_text_file file;
    struct block block = {0};
    pc_text_open(&file, path, err);
    for (char *rest; !pc_failed(err) && (rest = pc_text_line(&file));) {
        const char *key = strsep(&rest, " \t");
        rest = rest ? rest + strspn(rest, " \t") : strchr(key, '\0');
        if (strcmp(key, "name") != 0)
            parse_value(&block, key, rest, err);
        else if (finish(&block, import, err))
            block = (struct block){.camera = pc_camera_named(import, rest)};
        if (pc_failed(err))
            pc_text_fail_here(&file, err);
    }
    if (!pc_failed(err) && !finish(&block, import, err))
        pc_fail_at(err, "%s", path);
    pc_text_close(&file);
    return !pc_failed(err);
}
