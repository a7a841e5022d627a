#include "methods/detect/models.h"

#include <unistd.h>

#include "base/digest.h"
#include "base/memory.h"
#include "io/file/folder.h"
#include "io/file/reader.h"

/* A changed weight would give wrong keypoints without any error, so only these bytes will do. */
static const struct published {
    const char *name;
    size_t size;
    uint64_t digest;
} DETECTOR = {"pose_solution_packed_assets.data", 2962288, 0x3ad961a57bcfebcd},
  LANDMARKS[] = {{"pose_landmark_lite.tflite", 2819824, 0x871db2eefef416d1},
                 {"pose_landmark_full.tflite", 6440512, 0x847b71171f8ddae2},
                 {"pose_landmark_heavy.tflite", 27709200, 0xb8e73972f38e90dd}};

static char *path_of(const char *folder, const struct published *file)
{
    if (folder)
        return pc_format("%s/%s", folder, file->name);
    char *program = realpath("/proc/self/exe", NULL);
    for (int up = 0; up < 2 && program && strrchr(program, '/'); up++)
        *strrchr(program, '/') = '\0';
    char *path = pc_format("%s/share/perfcap/models/%s", program ? program : "", file->name);
    free(program);
    return path;
}

static const struct published *first_choice(enum pc_model_size size)
{
    return &LANDMARKS[size == PC_MODEL_AUTO ? PC_MODEL_FULL : size];
}

bool pc_find_models(const char *folder, enum pc_model_size size, struct pc_error *err)
{
    if (!pc_can_run_networks())
        return pc_fail(err, "perfcap was built without XNNPACK; `make deps all` adds it");
    const struct published *files[] = {&DETECTOR, first_choice(size), &LANDMARKS[PC_MODEL_HEAVY]};
    for (int i = 0; i < PC_COUNT(files) - (size != PC_MODEL_AUTO); i++) {
        char *path = path_of(folder, files[i]);
        if (access(path, F_OK) != 0)
            pc_fail(err, "%s: the model is missing; `make deps` fetches it", path);
        free(path);
    }
    return !pc_failed(err);
}

static bool load(const char *folder, const struct published *file, struct pc_network *network,
                 struct pc_error *err)
{
    char *path = path_of(folder, file);
    struct pc_reader *reader = pc_reader_open(path, err);
    const uint8_t *bytes = reader && !pc_reader_peek(reader, file->size + 1)
                               ? pc_reader_take(reader, file->size)
                               : NULL;
    if (!bytes || pc_digest(PC_EMPTY_DIGEST, bytes, file->size) != file->digest)
        pc_fail(err,
                "%s: the model is damaged, or of another version; remove it, and fetch it again "
                "with `make deps` or reinstall perfcap",
                path);
    else if (!pc_parse_tflite(bytes, file->size, &network->model, err) ||
             !pc_pack_network(network, err))
        pc_fail_at(err, "%s", path);
    pc_reader_close(reader);
    free(path);
    return !pc_failed(err);
}

bool pc_load_models(const char *folder, enum pc_model_size size, struct pc_models *models,
                    struct pc_error *err)
{
    models->folder = folder;
    models->has_reserve = size == PC_MODEL_AUTO;
    return pc_find_models(folder, size, err) && load(folder, &DETECTOR, &models->detector, err) &&
           load(folder, first_choice(size), &models->landmarks, err);
}

bool pc_load_reserve(const struct pc_models *models, struct pc_network *reserve,
                     struct pc_error *err)
{
    return load(models->folder, &LANDMARKS[PC_MODEL_HEAVY], reserve, err);
}

void pc_models_free(struct pc_models *models)
{
    pc_network_free(&models->detector);
    pc_network_free(&models->landmarks);
}
