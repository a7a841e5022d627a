#include "io/file/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "io/file/folder.h"

/* Room for a frame, so that a tool can run ahead of the next in its pipe. */
enum { PIPE_BYTES = 1 << 20 };

/* The system takes a file's bytes more quickly if they come in large, aligned pieces. */
enum { FILE_BUFFER_BYTES = 256 << 10 };

/* Writeback starts after each so many bytes, so that the final sync has little to wait for. */
enum { WRITE_BEHIND_BYTES = 2 << 20 };

static void note_failure(struct pc_writer *writer, bool failed)
{
    if (failed && !writer->failure)
        writer->failure = errno ? errno : EIO;
}

struct pc_writer *pc_writer_open_text(const char *path, struct pc_error *err)
{
    if (pc_failed(err))
        return NULL;
    struct pc_writer *writer = PC_NEW(struct pc_writer, 1);
    struct stat status;
    if (strcmp(path, "-") == 0) {
        writer->file = stdout;
        fcntl(STDOUT_FILENO, F_SETPIPE_SZ, PIPE_BYTES);
    } else if ((stat(path, &status) == 0 && !S_ISREG(status.st_mode)) ||
               strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0) {
        writer->file = fopen(path, "we");
    } else {
        writer->temporary = pc_format("%s.part", path);
        writer->file = fopen(writer->temporary, "w+e");
    }
    if (!writer->file) {
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", path, strerror(errno));
        PC_FREE(writer->temporary, writer);
        return NULL;
    }
    if (writer->temporary)
        setvbuf(writer->file, PC_RESERVE(writer->buffer, FILE_BUFFER_BYTES), _IOFBF,
                FILE_BUFFER_BYTES);
    writer->name = pc_format("%s", writer->file == stdout ? "standard output" : path);
    return writer;
}

struct pc_writer *pc_writer_open(const char *path, struct pc_error *err)
{
    struct pc_writer *writer = pc_writer_open_text(path, err);
    if (!writer || !isatty(fileno(writer->file)))
        return writer;
    pc_fail_usage(err, "will not write binary data to a terminal; use a pipe, > or --output");
    pc_writer_finish(writer, err);
    return NULL;
}

void pc_write(struct pc_writer *writer, const void *bytes, size_t count)
{
    note_failure(writer, count && fwrite(bytes, 1, count, writer->file) != count);
    if (writer->temporary && !writer->destination &&
        (writer->unsent += count) >= WRITE_BEHIND_BYTES) {
        sync_file_range(fileno(writer->file), 0, 0, SYNC_FILE_RANGE_WRITE);
        writer->unsent = 0;
    }
}

void pc_print(struct pc_writer *writer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    note_failure(writer, vfprintf(writer->file, format, arguments) < 0);
    va_end(arguments);
}

bool pc_writer_flush(struct pc_writer *writer, int frame, struct pc_error *err)
{
    note_failure(writer, fflush(writer->file) != 0);
    if (writer->destination) {
        PC_RESERVE(writer->record_ends, writer->record_count + 1);
        writer->record_ends[writer->record_count++] = ftell(writer->file);
    }
    return !writer->failure || pc_fail_as(err, PC_ERROR_WRITE, "%s: frame %d: cannot write: %s",
                                          writer->name, frame, strerror(writer->failure));
}

void pc_writer_reverse(struct pc_writer *writer)
{
    FILE *held = pc_scratch_file(writer);
    note_failure(writer, !held);
    if (held) {
        writer->destination = writer->file;
        writer->file = held;
    }
}

static void release_records(struct pc_writer *writer)
{
    FILE *held = writer->file;
    char *record = NULL;
    writer->file = writer->destination;
    for (int i = writer->record_count - 1; i >= 0 && !writer->failure; i--) {
        long start = i ? writer->record_ends[i - 1] : 0;
        size_t size = (size_t)(writer->record_ends[i] - start);
        note_failure(writer, fseek(held, start, SEEK_SET) != 0 ||
                                 fread(PC_RESERVE(record, size), 1, size, held) != size);
        pc_write(writer, record, writer->failure ? 0 : size);
    }
    fclose(held);
    PC_FREE(record, writer->record_ends);
}

static bool fails_to_sync(int descriptor)
{
    return fdatasync(descriptor) != 0 && errno != EINVAL;
}

bool pc_writer_finish_unsynced(struct pc_writer *writer, struct pc_listing *files,
                               struct pc_error *err)
{
    if (!writer)
        return !pc_failed(err);
    if (writer->destination)
        release_records(writer);
    /* Else a power cut could leave the name without the bytes, and make would take it for done. */
    if (writer->temporary && !pc_failed(err))
        note_failure(writer,
                     fflush(writer->file) != 0 || (!files && fails_to_sync(fileno(writer->file))));
    if (writer->temporary && files) {
        sync_file_range(fileno(writer->file), 0, 0, SYNC_FILE_RANGE_WRITE);
        pc_listing_add(files, writer->name);
    }
    note_failure(writer, (writer->file == stdout ? fflush(stdout) : fclose(writer->file)) != 0);
    if (writer->temporary && !writer->failure && !pc_failed(err))
        note_failure(writer, rename(writer->temporary, writer->name) != 0);
    if (writer->failure)
        pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", writer->name,
                   strerror(writer->failure));
    if (writer->temporary && pc_failed(err))
        unlink(writer->temporary);
    PC_FREE(writer->name, writer->temporary, writer->buffer, writer);
    return !pc_failed(err);
}

bool pc_writer_finish(struct pc_writer *writer, struct pc_error *err)
{
    return pc_writer_finish_unsynced(writer, NULL, err);
}

bool pc_sync_files(struct pc_listing *files, struct pc_error *err)
{
    for (int i = 0; i < files->count; i++) {
        int descriptor = pc_failed(err) ? -1 : open(files->paths[i], O_RDONLY | O_CLOEXEC);
        if (descriptor < 0 || fails_to_sync(descriptor))
            pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", files->paths[i],
                       strerror(errno));
        if (descriptor >= 0)
            close(descriptor);
    }
    pc_listing_free(files);
    return !pc_failed(err);
}

FILE *pc_scratch_file(const struct pc_writer *writer)
{
    char *folder = writer->temporary ? pc_path_beside(writer->temporary, ".") : NULL;
    int descriptor = folder ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600) : -1;
    free(folder);
    return descriptor >= 0 ? fdopen(descriptor, "w+") : tmpfile();
}

void pc_write_scratch(struct pc_writer *writer, FILE *scratch)
{
    char block[1 << 16];
    note_failure(writer, ferror(scratch) || fseek(scratch, 0, SEEK_SET) != 0);
    while (!writer->failure && !feof(scratch) && !ferror(scratch))
        pc_write(writer, block, fread(block, 1, sizeof block, scratch));
    note_failure(writer, ferror(scratch));
}
