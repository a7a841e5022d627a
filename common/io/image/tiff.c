#include "io/image/tiff.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include "base/memory.h"
#include "image/mask.h"
#include "io/file/compat.h"
#include "io/image/label.h"
#include "io/image/tiff_samples.h"

struct pc_tiff {
    bool is_lossy, is_uncompressed;
    TIFF *file;
    const char *written_name;
    bool page_is_fresh; /* the current page has not been read yet */
    bool decoding;      /* warnings then mean damaged pixels */
    bool lost_a_tag;    /* its value lies past the end of the file */
    char message[256];
    int first_frame;
    uint8_t *bits;
    struct fax_page {
        bool subject_bit;
        int rows, count;
        struct pc_mask_run *runs;
    } fax;
    struct pc_deep_image samples;
};

/* The file of this thread's latest call of libtiff, whose message handlers are given no context.
 * A file is used by one thread at a time, but not always by the same. */
static _Thread_local struct pc_tiff *current;

__attribute__((format(printf, 2, 0))) static void on_error(const char *module, const char *format,
                                                           va_list arguments)
{
    (void)module;
    if (current && !current->message[0])
        vsnprintf(current->message, sizeof current->message, format, arguments);
}

/* The fax decoder only warns of a strip that ends early, and pads it. So does the reader of tags,
 * and drops the tag: without its label, a window would pass for a whole picture. */
__attribute__((format(printf, 2, 0))) static void on_warning(const char *module, const char *format,
                                                             va_list arguments)
{
    if (!current)
        return;
    current->lost_a_tag |= strncmp(format, "IO error", 8) == 0;
    if (current->lost_a_tag || (current->decoding && module && strncmp(module, "Fax", 3) == 0))
        on_error(module, format, arguments);
}

static void set_handlers(void)
{
    TIFFSetErrorHandler(on_error);
    TIFFSetWarningHandler(on_warning);
}

static bool fail_damaged(const struct pc_tiff *tiff, struct pc_error *err)
{
    return pc_fail_as(err, PC_ERROR_TRUNCATED, "the TIFF is damaged or cut short (%s)",
                      tiff->message);
}

/* Takes over the descriptor. The result has no `file` on failure. */
static struct pc_tiff *open_tiff(int descriptor, const char *name, const char *mode)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_handlers);
    struct pc_tiff *tiff = current = PC_NEW(struct pc_tiff, 1);
    tiff->page_is_fresh = true;
    if (!(tiff->file = pc_tiff_fdopen(descriptor, name, mode)))
        close(descriptor);
    return tiff;
}

struct pc_tiff *pc_tiff_open(const char *path, struct pc_error *err)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        pc_fail(err, "%s: %s", path, strerror(errno));
        return NULL;
    }
    struct pc_tiff *tiff = open_tiff(descriptor, path, "rm"); /* unmapped: memory does not grow */
    if (tiff->file)
        return tiff;
    pc_fail_as(err, PC_ERROR_TRUNCATED, "%s: this is not a TIFF, or it is cut short (%s)", path,
               tiff->message);
    pc_tiff_close(tiff);
    return NULL;
}

struct pc_tiff *pc_tiff_create(struct pc_writer *writer, struct pc_error *err)
{
    int descriptor = dup(fileno(writer->file));
    struct pc_tiff *tiff = descriptor >= 0 ? open_tiff(descriptor, writer->name, "w") : NULL;
    if (tiff && tiff->file) {
        tiff->written_name = writer->name;
        return tiff;
    }
    pc_fail_as(err, PC_ERROR_WRITE, "%s: cannot write: %s", writer->name, strerror(errno));
    pc_tiff_close(tiff);
    return NULL;
}

void pc_tiff_allow_loss(struct pc_tiff *tiff)
{
    tiff->is_lossy = TIFFIsCODECConfigured(COMPRESSION_JPEG);
}

void pc_tiff_skip_compression(struct pc_tiff *tiff)
{
    tiff->is_uncompressed = true;
}

void pc_tiff_close(struct pc_tiff *tiff)
{
    if (!tiff)
        return;
    current = NULL;
    if (tiff->file)
        TIFFClose(tiff->file);
    PC_FREE(tiff->bits, tiff->fax.runs, tiff->samples.values, tiff);
}

bool pc_tiff_count_pages(struct pc_tiff *tiff, int *count, struct pc_error *err)
{
    current = tiff;
    *count = (int)TIFFNumberOfDirectories(tiff->file);
    return !tiff->message[0] || fail_damaged(tiff, err);
}

static bool next_page(struct pc_tiff *tiff, struct pc_error *err)
{
    current = tiff;
    if (!tiff->page_is_fresh && TIFFLastDirectory(tiff->file))
        return false;
    bool is_read = tiff->page_is_fresh || TIFFReadDirectory(tiff->file);
    tiff->page_is_fresh = false;
    return (is_read && !tiff->lost_a_tag) || fail_damaged(tiff, err);
}

bool pc_tiff_skip(struct pc_tiff *tiff, int pages, struct pc_error *err)
{
    while (pages > 0 && next_page(tiff, err))
        pages--;
    return pages == 0;
}

static bool read_strips(struct pc_tiff *tiff, uint8_t *bytes, size_t size)
{
    size_t done = 0;
    for (uint32_t strip = 0; done < size; strip++) {
        tmsize_t got =
            TIFFReadEncodedStrip(tiff->file, strip, bytes + done, (tmsize_t)(size - done));
        if (got <= 0)
            return false;
        done += (size_t)got;
    }
    return true;
}

/* Stands in for the fax decoder's painting of a row. Its runs are of 0 and of 1 in turn. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the type is libtiff's */
static void keep_runs(unsigned char *row, uint32_t *lengths, uint32_t *end, uint32_t width)
{
    (void)row;
    struct fax_page *page = &current->fax;
    for (uint32_t i = 0, x = 0; lengths + i < end; x += lengths[i++]) {
        if (lengths[i] > width - x) /* the decoder needs this too, for the next row */
            lengths[i] = width - x;
        if (i % 2 != page->subject_bit || lengths[i] == 0)
            continue;
        PC_RESERVE(page->runs, page->count + 1);
        page->runs[page->count++] = (struct pc_mask_run){page->rows, (int)x, (int)(x + lengths[i])};
    }
    page->rows++;
}

static bool read_bit_strips(struct pc_tiff *tiff, struct pc_image *image, bool subject_bit,
                            bool crop)
{
    uint16_t compression = 0;
    TIFFGetFieldDefaulted(tiff->file, TIFFTAG_COMPRESSION, &compression);
    bool gives_runs = compression == COMPRESSION_CCITTFAX4 &&
                      TIFFSetField(tiff->file, TIFFTAG_FAXFILLFUNC, keep_runs);
    tiff->fax = (struct fax_page){subject_bit, .runs = tiff->fax.runs};
    size_t size = pc_packed_row_bytes(image->window.width) * (size_t)image->window.height;
    if (!read_strips(tiff, PC_RESERVE(tiff->bits, size), size) ||
        (gives_runs && tiff->fax.rows != image->window.height))
        return false;
    if (gives_runs)
        pc_mask_from_runs(image, tiff->fax.runs, tiff->fax.count, crop);
    else
        pc_mask_unpack(image, tiff->bits, subject_bit, crop);
    return true;
}

static bool read_byte_strips(struct pc_tiff *tiff, struct pc_image *image, enum pc_pixel_kind kind)
{
    pc_image_shape_window(image, kind, image->full_width, image->full_height, image->window);
    return read_strips(tiff, image->pixels, pc_image_bytes(image));
}

/* True if a page of three bytes a pixel comes, or is now set to come, as a picture has it. */
static bool gives_rgb_strips(TIFF *file, uint16_t photometric)
{
    uint16_t planar = 0, compression = 0;
    TIFFGetFieldDefaulted(file, TIFFTAG_PLANARCONFIG, &planar);
    TIFFGetFieldDefaulted(file, TIFFTAG_COMPRESSION, &compression);
    return !TIFFIsTiled(file) && planar == PLANARCONFIG_CONTIG &&
           (photometric == PHOTOMETRIC_RGB ||
            (photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG &&
             TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB)));
}

static bool gives_grey_strips(TIFF *file, uint16_t photometric)
{
    uint16_t format = 0;
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &format);
    return !TIFFIsTiled(file) && photometric == PHOTOMETRIC_MINISBLACK &&
           format == SAMPLEFORMAT_UINT;
}

void pc_tiff_start_at(struct pc_tiff *tiff, int frame)
{
    tiff->first_frame = frame;
}

/* Gives the image the size and label of the next page that is wanted. */
static bool next_wanted_page(struct pc_tiff *tiff, struct pc_image *image, struct pc_error *err)
{
    while (next_page(tiff, err)) {
        uint32_t width = 0, height = 0;
        const char *label = "";
        TIFFGetField(tiff->file, TIFFTAG_IMAGEWIDTH, &width);
        TIFFGetField(tiff->file, TIFFTAG_IMAGELENGTH, &height);
        TIFFGetField(tiff->file, TIFFTAG_IMAGEDESCRIPTION, &label);
        if (!pc_apply_label(image, width, height, label, err))
            return false;
        if (image->frame < 0 || image->frame >= tiff->first_frame)
            return true;
    }
    return false;
}

bool pc_tiff_read(struct pc_tiff *tiff, enum pc_read_as kind, struct pc_image *image,
                  struct pc_error *err)
{
    if (!next_wanted_page(tiff, image, err))
        return false;
    uint16_t bits = 1, samples = 1, photometric = PHOTOMETRIC_MINISWHITE;
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(tiff->file, TIFFTAG_BITSPERSAMPLE, &bits);
    TIFFGetField(tiff->file, TIFFTAG_SAMPLESPERPIXEL, &samples);
    TIFFGetField(tiff->file, TIFFTAG_PHOTOMETRIC, &photometric);
    TIFFGetField(tiff->file, TIFFTAG_ORIENTATION, &orientation);

    bool one_bit = photometric <= PHOTOMETRIC_MINISBLACK && bits == 1 && samples == 1;
    bool is_packed = one_bit && !TIFFIsTiled(tiff->file) && kind != PC_AS_ALPHA;
    bool is_plain = (kind == PC_AS_PICTURES || kind == PC_AS_STORED) && bits == 8 &&
                    (samples == 3 ? gives_rgb_strips(tiff->file, photometric)
                                  : samples == 1 && gives_grey_strips(tiff->file, photometric));
    tiff->message[0] = '\0';
    tiff->decoding = true;
    bool read = is_packed ? read_bit_strips(tiff, image, photometric == PHOTOMETRIC_MINISBLACK,
                                            kind == PC_AS_MASKS)
                : is_plain
                    ? read_byte_strips(tiff, image, samples == 3 ? PC_RGB : PC_GREY)
                    : pc_read_tiff_samples(tiff->file, image->window.width, image->window.height,
                                           &tiff->samples, &tiff->bits, err);
    tiff->decoding = false;
    if (!read || tiff->message[0])
        return fail_damaged(tiff, err);
    if (!is_packed && !is_plain && !pc_deep_image_convert(&tiff->samples, kind, image, err))
        return false;
    pc_image_turn(image, pc_orientation_turn(orientation));
    return true;
}

static bool write_page(struct pc_tiff *tiff, const struct pc_image *image, int bits,
                       const void *bytes, size_t size, struct pc_error *err)
{
    enum { JPEG_QUALITY = 92 };
    bool mask = image->kind == PC_MASK, lossy = tiff->is_lossy && image->kind == PC_RGB;
    char label[PC_LABEL_SIZE];
    pc_format_label(image, label);
    current = tiff;
    TIFF *file = tiff->file;
    TIFFSetField(file, TIFFTAG_IMAGEWIDTH, image->window.width);
    TIFFSetField(file, TIFFTAG_IMAGELENGTH, image->window.height);
    TIFFSetField(file, TIFFTAG_ROWSPERSTRIP, image->window.height);
    TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, bits);
    if (bits == 32)
        TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, pc_channels(image));
    TIFFSetField(file, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(file, TIFFTAG_PHOTOMETRIC,
                 image->kind == PC_RGB ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    TIFFSetField(file, TIFFTAG_COMPRESSION,
                 mask                    ? COMPRESSION_CCITTFAX4
                 : lossy                 ? COMPRESSION_JPEG
                 : tiff->is_uncompressed ? COMPRESSION_NONE
                                         : COMPRESSION_ADOBE_DEFLATE);
    if (lossy) {
        TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_YCBCR);
        TIFFSetField(file, TIFFTAG_YCBCRSUBSAMPLING, 1, 1);
        TIFFSetField(file, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        TIFFSetField(file, TIFFTAG_JPEGQUALITY, JPEG_QUALITY);
    }
    TIFFSetField(file, TIFFTAG_IMAGEDESCRIPTION, label);
    errno = 0;
    if (TIFFWriteEncodedStrip(file, 0, (void *)bytes, (tmsize_t)size) >= 0 &&
        TIFFWriteDirectory(file))
        return true;
    return pc_fail_as(err, PC_ERROR_WRITE, "%s: frame %d: cannot write: %s", tiff->written_name,
                      image->frame, errno ? strerror(errno) : tiff->message);
}

bool pc_tiff_write(struct pc_tiff *tiff, const struct pc_image *image, struct pc_error *err)
{
    struct pc_image placeholder;
    image = pc_nonempty_image(image, &placeholder);
    if (image->kind != PC_MASK)
        return write_page(tiff, image, 8, image->pixels, pc_image_bytes(image), err);
    size_t size = pc_packed_row_bytes(image->window.width) * (size_t)image->window.height;
    pc_mask_pack(image, true, PC_RESERVE(tiff->bits, size));
    return write_page(tiff, image, 1, tiff->bits, size, err);
}

bool pc_tiff_write_floats(struct pc_tiff *tiff, const struct pc_image *shape, const float *values,
                          struct pc_error *err)
{
    return write_page(tiff, shape, 32, values, pc_image_bytes(shape) * sizeof *values, err);
}
