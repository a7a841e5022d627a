#include "apps/people/people.h"

#include <errno.h>

#include "io/camera/keypoint_stream.h"
#include "io/skeleton/pose_stream.h"
#include "methods/people/identities.h"

/* Given joints are a person's if they are within this share of the person's size, on average, in a
 * frame within so many seconds of theirs. */
static const float FARTHEST_GIVEN = 0.15F, GIVEN_SECONDS = 0.3F;

struct given_actor {
    char name[PC_NAME_SIZE]; /* "" for the only one */
    int id;                  /* of the nearest track, or -1 */
    float distance;
};

struct pass {
    struct pc_people_job *job;
    struct pc_keypoint_names *names;
    struct pc_frame frame;
    struct pc_keypoints *views;
    struct pc_person_tracks tracks;
    struct pc_identities identities;
    int given_count;
    struct given_actor given[PC_MAX_TRACKS];
    int detection_count;
    FILE *scratch;
};

static int actor_length(const char *joint)
{
    return strchr(joint, ':') ? (int)strcspn(joint, ":") : 0;
}

static bool is_joint_of(const struct given_actor *actor, const char *joint)
{
    return strlen(actor->name) == (size_t)actor_length(joint) &&
           !strncmp(actor->name, joint, strlen(actor->name));
}

static void list_given(struct pass *pass)
{
    for (int i = 0; i < pass->job->given.count && pass->given_count < PC_MAX_TRACKS; i++) {
        const char *joint = pass->job->given.items[i].name;
        int a = 0;
        while (a < pass->given_count && !is_joint_of(&pass->given[a], joint))
            a++;
        if (a < pass->given_count)
            continue;
        pass->given[pass->given_count++] = (struct given_actor){.id = -1, .distance = INFINITY};
        snprintf(pass->given[a].name, PC_NAME_SIZE, "%.*s", actor_length(joint), joint);
    }
}

/* The mean distance of an actor's given joints from a track's landmarks, whichever their side. */
static float distance_from_given(const struct pass *pass, const struct given_actor *actor,
                                 const struct pc_person_track *track)
{
    float sum = 0, count = 0;
    for (int i = 0; i < pass->job->given.count; i++) {
        const struct pc_landmark *joint = &pass->job->given.items[i];
        for (int k = 0; is_joint_of(actor, joint->name) && k < pass->names->landmark_count; k++) {
            const struct pc_track_point *own = &track->points[k],
                                        *other = &track->points[pass->names->mirrors[k]];
            if (strcmp(pass->names->landmarks[k],
                       joint->name + (*actor->name ? strlen(actor->name) + 1 : 0)) != 0 ||
                !own->is_known)
                continue;
            sum += pc_minf(pc_distance(own->position, joint->place),
                           pc_distance(other->position, joint->place));
            count++;
        }
    }
    return count > 0 ? sum / count / track->size : INFINITY;
}

static void compare_with_given(struct pass *pass)
{
    if (fabsf((float)(pass->frame.number - pass->job->given_frame)) * pass->frame.interval >
        GIVEN_SECONDS)
        return;
    for (struct given_actor *actor = pass->given; actor < pass->given + pass->given_count; actor++)
        for (int t = 0; t < pass->tracks.count; t++) {
            float distance = distance_from_given(pass, actor, &pass->tracks.items[t]);
            if (distance < actor->distance) {
                actor->distance = distance;
                actor->id = pass->tracks.items[t].id;
            }
        }
}

/* Writes a frame to the scratch file, or reads it back. */
static bool transfer(struct pass *pass, bool writes)
{
#define TRANSFER(data, count)                                                                      \
    (!(count) ||                                                                                   \
     (writes ? fwrite(data, sizeof *(data), (size_t)(count), pass->scratch)                        \
             : fread(data, sizeof *(data), (size_t)(count), pass->scratch)) == (size_t)(count))
    bool works = TRANSFER(&pass->frame.number, 1) && TRANSFER(&pass->tracks.count, 1) &&
                 TRANSFER(pass->tracks.items, pass->tracks.count);
    for (struct pc_keypoints *view = pass->views;
         works && view < pass->views + pass->frame.view_count; view++) {
        works = TRANSFER(&view->count, 1);
        PC_RESERVE(view->items, view->count);
        works = works && TRANSFER(view->items, view->count);
    }
    return works;
#undef TRANSFER
}

static bool track_everybody(struct pass *pass, struct pc_error *err)
{
    struct pc_people_job *job = pass->job;
    struct pc_keypoint_stream *in =
        pc_keypoint_stream_open(job->input, job->cameras, pass->names, job->frames, err);
    for (int number, last = -1; in && pc_read_keypoints(in, &number, pass->views, err);
         last = number) {
        pc_predict_tracks(&pass->tracks, (float)(last < 0 ? 1 : number - last) / job->rate);
        pass->frame.number = number;
        for (int c = 0; c < pass->frame.view_count; c++)
            pass->detection_count += pass->views[c].count;
        pc_update_tracks(&pass->tracks, pass->names, &pass->frame, pass->views);
        pc_describe_tracks(&pass->identities, &pass->tracks, &pass->frame, pass->views);
        compare_with_given(pass);
        if (!transfer(pass, true)) {
            pc_fail_as(err, PC_ERROR_WRITE, "cannot write a temporary file: %s", strerror(errno));
            break;
        }
    }
    pc_keypoint_stream_close(in);
    pc_join_tracks(&pass->identities, pass->frame.interval);
    pass->names->person_count = 0;
    return !pc_failed(err);
}

static void name_given_actors(struct pass *pass)
{
    struct pc_people_job *job = pass->job;
    for (const struct given_actor *actor = pass->given; actor < pass->given + pass->given_count;
         actor++) {
        int number = pc_person_number(pass->names, *actor->name ? actor->name : PC_ONLY_ACTOR);
        if (actor->distance < FARTHEST_GIVEN && pass->identities.items[actor->id].actor < 0)
            pc_set_actor(&pass->identities, actor->id, number);
        else if (pass->identities.count)
            pc_warnings_add(
                &job->warnings,
                "%s: the joints%s%s miss the people whom the cameras show in frame %d; are they "
                "of another frame (see REFERENCE), or in other axes?",
                job->given_name, *actor->name ? " of " : "", actor->name, job->given_frame);
    }
}

static bool name_main_actors(struct pass *pass, struct pc_error *err)
{
    struct pc_people_job *job = pass->job;
    int left_out, count = pc_choose_main_people(&pass->identities, job->actor_count, &left_out);
    if (!count && !pass->detection_count)
        return pc_fail(err, "%s: nobody was found whom two cameras see", job->input);
    if (!count)
        return pc_fail(
            err, "%s: no two cameras agree on a person; are the files those of these cameras?",
            job->input);
    if (count < job->actor_count)
        return pc_fail(err, "%s: %d actors are wanted, but the cameras agree on only %d",
                       job->input, job->actor_count, count);
    if (left_out && !job->actor_count)
        pc_warnings_add(
            &job->warnings,
            "%s: %d of %d people left out as bystanders; to keep them, give the number of actors",
            job->input, left_out, left_out + count);
    for (int actor = 1; actor <= count; actor++) {
        char name[PC_NAME_SIZE];
        snprintf(name, sizeof name, "actor%d", actor);
        pc_person_number(pass->names, count > 1 ? name : PC_ONLY_ACTOR);
    }
    return true;
}

/* A person's earlier track may outlast its last confirmation, and must then leave the later alone.
 */
static int actor_of(const struct pass *pass, int id)
{
    if (id < 0)
        return -1;
    const struct pc_identity *items = pass->identities.items;
    for (int t = 0; t < pass->tracks.count; t++)
        if (pass->tracks.items[t].id > id &&
            items[pass->tracks.items[t].id].joined_to == items[id].joined_to)
            return -1;
    return items[id].actor;
}

static void write_landmarks(const struct pass *pass, struct pc_writer *out)
{
    for (const struct pc_person_track *track = pass->tracks.items;
         track < pass->tracks.items + pass->tracks.count; track++) {
        int actor = actor_of(pass, track->id);
        const char *name = actor < 0 || !strcmp(pass->names->people[actor], PC_ONLY_ACTOR)
                               ? ""
                               : pass->names->people[actor];
        for (int i = 0; actor >= 0 && track->unconfirmed == 0 && i < pass->names->landmark_count;
             i++) {
            const struct pc_track_point *point = &track->points[i];
            if (point->is_known)
                pc_print(out, "%d\t%s%s%s\t%.4f\t%.4f\t%.4f\t%.3f\n", pass->frame.number, name,
                         *name ? ":" : "", pass->names->landmarks[i], point->position.x,
                         point->position.y, point->position.z,
                         point->support / (1 + point->support));
        }
    }
}

static void write_actors(struct pass *pass, struct pc_writer *keypoints,
                         struct pc_writer *landmarks, struct pc_error *err)
{
    if (fseek(pass->scratch, 0, SEEK_SET) != 0)
        pc_fail_as(err, PC_ERROR_WRITE, "cannot write a temporary file: %s", strerror(errno));
    while (!pc_failed(err) && transfer(pass, false)) {
        for (struct pc_keypoints *view = pass->views; view < pass->views + pass->frame.view_count;
             view++) {
            int kept = 0;
            for (int d = 0; d < view->count; d++)
                if ((view->items[d].person = actor_of(pass, view->items[d].person)) >= 0)
                    view->items[kept++] = view->items[d];
            view->count = kept;
        }
        if (keypoints)
            pc_write_keypoints(keypoints, pass->frame.number, pass->job->cameras, pass->names,
                               pass->views, err);
        if (landmarks)
            write_landmarks(pass, landmarks);
    }
    if (ferror(pass->scratch))
        pc_fail(err, "cannot read a temporary file: %s", strerror(errno));
}

bool pc_find_actors(struct pc_people_job *job, struct pc_error *err)
{
    int count = job->cameras->count;
    struct pass *pass = PC_NEW(struct pass, 1);
    pass->job = job;
    pass->names = pc_keypoint_names_new();
    pass->views = PC_NEW(struct pc_keypoints, count);
    pass->frame = (struct pc_frame){
        .interval = 1 / job->rate, .view_count = count, .views = PC_NEW(struct pc_view, count)};
    for (int c = 0; c < count; c++)
        pass->frame.views[c].camera = job->cameras->items[c];
    list_given(pass);

    struct pc_writer *keypoints = pc_writer_open_text(job->keypoints_path, err);
    struct pc_writer *landmarks =
        keypoints && job->tracks_path ? pc_writer_open_text(job->tracks_path, err) : NULL;
    if (keypoints && !(pass->scratch = pc_scratch_file(keypoints)))
        pc_fail_as(err, PC_ERROR_WRITE, "cannot write a temporary file: %s", strerror(errno));
    if (!pc_failed(err) && track_everybody(pass, err) &&
        (pass->given_count || name_main_actors(pass, err))) {
        name_given_actors(pass);
        pc_write_keypoint_header(keypoints);
        if (landmarks)
            pc_write_positions_header(landmarks);
        write_actors(pass, keypoints, landmarks, err);
    }
    pc_writer_finish(landmarks, err);
    pc_writer_finish(keypoints, err);

    if (pass->scratch)
        fclose(pass->scratch);
    for (int c = 0; c < count; c++)
        free(pass->views[c].items);
    PC_FREE(pass->views, pass->frame.views, pass->names, pass->identities.items, pass);
    return !pc_failed(err);
}
