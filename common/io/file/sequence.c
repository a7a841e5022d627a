#include "io/file/sequence.h"

#include "base/memory.h"

bool pc_sequence_open(struct pc_sequence *sequence, const char *path, const char *extensions,
                      struct pc_span frames, struct pc_error *err)
{
    *sequence = (struct pc_sequence){
        .name = pc_format("%s", strcmp(path, "-") == 0 ? "standard input" : path),
        .frames = frames,
        .is_folder = pc_is_folder(path),
        .latest = -1,
    };
    struct pc_listing *files = &sequence->files;
    if (!sequence->is_folder) {
        pc_listing_add(files, path);
        return !pc_failed(err);
    }
    if (pc_failed(err) || !pc_list_folder(path, extensions, files, err))
        return false;
    for (int i = 0; i < files->count; i++) {
        int number = pc_file_number(files->paths[i]);
        if (number < 0 || number > PC_MAX_FRAME)
            return pc_fail(err, "%s: the name has no frame number", files->paths[i]);
        if (i > 0 && number == pc_file_number(files->paths[i - 1]))
            return pc_fail(err, "%s: frame %d is also in %s", files->paths[i], number,
                           files->paths[i - 1]);
        if (number <= frames.first)
            sequence->next_file = i;
    }
    return true;
}

void pc_sequence_close(struct pc_sequence *sequence)
{
    if (sequence->latest == sequence->frames.last)
        pc_reader_drain(sequence->reader);
    pc_reader_close(sequence->reader);
    pc_spool_free(&sequence->spool);
    pc_listing_free(&sequence->files);
    free(sequence->name);
}

const char *pc_sequence_next_file(struct pc_sequence *sequence)
{
    pc_reader_close(sequence->reader);
    sequence->reader = NULL;
    if (sequence->next_file == sequence->files.count)
        return NULL;
    const char *path = sequence->files.paths[sequence->next_file++];
    if (sequence->is_folder) {
        free(sequence->name);
        sequence->name = pc_format("%s", path);
    }
    return path;
}

bool pc_sequence_check_end(const struct pc_sequence *sequence, const char *what,
                           struct pc_error *err)
{
    struct pc_span frames = sequence->frames;
    if (sequence->latest < 0 && frames.first == 0)
        return pc_fail(err, "%s: there are no %s in it", sequence->name, what);
    if (sequence->latest < 0 || (!pc_span_is_open(frames) && sequence->latest < frames.last))
        return pc_fail(err, "%s: the %s end before frame %d", sequence->name, what,
                       sequence->latest < 0 ? frames.first : sequence->latest + 1);
    return true;
}
