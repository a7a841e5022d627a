#include "io/take/keypoint_folder.h"

#include "base/memory.h"
#include "io/camera/keypoint_csv.h"
#include "io/camera/openpose.h"
#include "io/take/body_parts.h"
#include "io/take/keypoint_files.h"

/* A model of 25 keypoints must have this many times the other's votes. A poll ends early once it
 * has so many. */
enum { CLEAR_MAJORITY = 4, ENOUGH_VOTES = 12 };

struct pc_keypoint_folder {
    const char *path;
    const struct pc_cameras *cameras;
    struct pc_span frames;
    struct pc_keypoint_files files;
    struct pc_openpose_people people;
    struct camera_state {
        enum pc_model_of_25 model;
        struct pc_keypoint_csv csv;
        int *landmarks; /* for each of its body parts */
    } * states;
};

/* Returns the last frame of the take in which it has anybody, or -1. */
static int read_table(struct pc_keypoint_folder *folder, int camera,
                      const struct pc_skeleton *skeleton, struct pc_keypoint_names *names,
                      struct pc_warnings *warnings, struct pc_error *err)
{
    const char *path = folder->files.cameras[camera].tables.paths[0];
    const struct pc_time_map *map = &folder->files.clock.maps[camera];
    struct camera_state *state = &folder->states[camera];
    struct pc_keypoint_csv *csv = &state->csv;
    struct pc_span own = {pc_own_frame(map, folder->frames.first),
                          pc_own_frame(map, folder->frames.last)};
    if (!pc_read_keypoint_csv(path, own, csv, err))
        return -1;
    state->landmarks = PC_NEW(int, csv->parts.count);
    pc_match_body_parts(path, &csv->parts, skeleton, names, state->landmarks, warnings, err);
    return pc_frames_within(map, csv->count ? csv->instances[csv->count - 1].frame + 1 : 0) - 1;
}

static bool open_folder(struct pc_keypoint_folder *folder, const char *take,
                        struct pc_keypoint_names *names, struct pc_warnings *warnings,
                        struct pc_error *err)
{
    struct pc_keypoint_files *files = &folder->files;
    if (!pc_list_keypoint_files(folder->path, take, folder->cameras, files, warnings, err))
        return false;
    const char *example = folder->cameras->items[0].name;
    if (files->found_count < 2)
        return pc_fail(err,
                       "%s: it has files for %d of the cameras, and two are needed: as %s.json or "
                       "%s.csv, or in %s/ or %s_json/",
                       folder->path, files->found_count, example, example, example, example);
    struct pc_skeleton skeleton = {0};
    int last = pc_max(pc_last_openpose_frame(files), folder->frames.first);
    for (int c = 0; c < files->count && !pc_failed(err); c++) {
        const struct pc_camera_files *own = &files->cameras[c];
        int first = folder->frames.first, own_first = pc_own_frame(&files->clock.maps[c], first);
        if (own->numbered.count == 1 && own->frames[0] == first && own_first != first)
            pc_warnings_add(
                warnings,
                "%s: it is taken for frame %d of the take, which is frame %d of camera %s",
                own->numbered.paths[0], first, own_first, folder->cameras->items[c].name);
        if (own->tables.count &&
            (skeleton.joint_count || pc_read_take_skeleton(take, &skeleton, err))) {
            int own_last = read_table(folder, c, &skeleton, names, warnings, err);
            last = pc_max(last, own_last);
        }
    }
    folder->frames.last = pc_min(folder->frames.last, last);
    pc_skeleton_free(&skeleton);
    return !pc_failed(err);
}

struct pc_keypoint_folder *
pc_keypoint_folder_open(const char *path, const char *take, const struct pc_cameras *cameras,
                        struct pc_keypoint_names *names, struct pc_span frames,
                        struct pc_warnings *warnings, struct pc_error *err)
{
    struct pc_keypoint_folder *folder = PC_NEW(struct pc_keypoint_folder, 1);
    *folder = (struct pc_keypoint_folder){.path = path,
                                          .cameras = cameras,
                                          .frames = frames,
                                          .states = PC_NEW(struct camera_state, cameras->count)};
    if (!pc_failed(err) && open_folder(folder, take, names, warnings, err))
        return folder;
    pc_keypoint_folder_close(folder);
    return NULL;
}

void pc_keypoint_folder_close(struct pc_keypoint_folder *folder)
{
    if (!folder)
        return;
    for (int c = 0; c < folder->cameras->count; c++) {
        pc_keypoint_csv_free(&folder->states[c].csv);
        free(folder->states[c].landmarks);
    }
    pc_keypoint_files_free(&folder->files);
    PC_FREE(folder->states, folder->people.items, folder);
}

struct pc_span pc_keypoint_folder_frames(const struct pc_keypoint_folder *folder)
{
    return folder->frames;
}

bool pc_check_first_keypoints(const struct pc_keypoint_folder *folder, struct pc_error *err)
{
    const struct pc_keypoint_files *files = &folder->files;
    for (int c = 0, frame = folder->frames.first; c < files->count; c++) {
        int own = pc_own_frame(&files->clock.maps[c], frame);
        if (files->cameras[c].numbered.count && !pc_openpose_file(files, c, frame, true))
            return pc_fail(err, "%s: there is no .json file for frame %d of camera %s%s",
                           files->cameras[c].folder, own, folder->cameras->items[c].name,
                           own == frame ? "" : ", which is the first on the take's clock");
    }
    return true;
}

static enum pc_model_of_25 winner(const int votes[PC_MODELS_OF_25], int least)
{
    int plain = votes[PC_BODY_25], b = votes[PC_BODY_25B];
    return plain >= pc_max(CLEAR_MAJORITY * b, least)   ? PC_BODY_25
           : b >= pc_max(CLEAR_MAJORITY * plain, least) ? PC_BODY_25B
                                                        : PC_UNKNOWN_25;
}

/* A file that cannot be read has no vote, and is reported when its frame is wanted. */
static void poll_camera(const struct pc_camera_files *own, int votes[PC_MODELS_OF_25])
{
    struct pc_openpose_people people = {0};
    for (int i = own->single ? -1 : 0; i < own->numbered.count && !winner(votes, ENOUGH_VOTES);
         i++) {
        pc_read_openpose(i < 0 ? own->single : own->numbered.paths[i], &people,
                         &(struct pc_error){0});
        for (int p = 0; p < people.count; p++)
            votes[pc_likelier_model(&people.items[p])]++;
    }
    free(people.items);
}

/* By a camera's own people if they tell, and else with those of the other cameras. */
static enum pc_model_of_25 poll_model(const struct pc_keypoint_files *files, int camera)
{
    int votes[PC_MODELS_OF_25] = {0};
    poll_camera(&files->cameras[camera], votes);
    if (winner(votes, 1))
        return winner(votes, 1);
    for (int c = 0; c < files->count; c++)
        if (c != camera)
            poll_camera(&files->cameras[c], votes);
    return winner(votes, 1);
}

static bool add_people(struct pc_keypoint_folder *folder, int camera, const char *path,
                       struct pc_keypoints *view, struct pc_error *err)
{
    enum pc_model_of_25 *model = &folder->states[camera].model;
    if (!pc_read_openpose(path, &folder->people, err))
        return false;
    for (int p = 0; p < folder->people.count; p++) {
        const struct pc_openpose_person *person = &folder->people.items[p];
        if (person->count == 25 && !*model && !(*model = poll_model(&folder->files, camera)))
            return pc_fail(err,
                           "%s: 25 keypoints are BODY_25 or BODY_25B, and the proportions of the "
                           "people in %s do not tell which",
                           path, folder->path);
        pc_openpose_landmarks(person, *model, pc_add_detection(view, -1));
    }
    return true;
}

bool pc_read_keypoint_folder(struct pc_keypoint_folder *folder, int frame,
                             struct pc_keypoints *views, struct pc_error *err)
{
    for (int c = 0; !pc_failed(err) && c < folder->cameras->count; c++) {
        const char *path =
            pc_openpose_file(&folder->files, c, frame, frame == folder->frames.first);
        views[c].count = 0;
        if (path)
            add_people(folder, c, path, &views[c], err);
        else
            pc_add_csv_detections(&folder->states[c].csv,
                                  pc_own_frame(&folder->files.clock.maps[c], frame),
                                  folder->states[c].landmarks, &views[c], err);
    }
    return !pc_failed(err);
}
