#include "io/video/focal_length.h"

#include "base/memory.h"
#include "io/video/clip.h"
#include "io/video/quicktime.h"
#include "io/video/video.h"

/* In millimetres: the diagonal of 35 mm film; and the range of lenses that can be believed. */
static const double FILM_DIAGONAL = 43.27, SHORTEST = 5, LONGEST = 2000;

/* Stabilisation enlarges a phone's video by up to a tenth or so, and nothing says if it was on. */
static const double STABILISER_ZOOM = 1.05;

/* An equivalent focal length goes by the whole sensor's diagonal. A picture that is wider than any
 * sensor is taken for the full width of one of 4:3. */
static double from_equivalent(double millimetres, int width, int height)
{
    double longer = pc_max(width, height), shorter = pc_min(width, height);
    if (!(millimetres >= SHORTEST && millimetres <= LONGEST))
        return 0;
    return millimetres / FILM_DIAGONAL *
           hypot(longer, longer > 1.6 * shorter ? 0.75 * longer : shorter);
}

/* FFmpeg gives a rational as "42:10". 0 if the tag is missing. */
static double exif_number(const struct pc_video *picture, const char *tag)
{
    const char *text = pc_video_tag(picture, tag), *colon = text ? strchr(text, ':') : NULL;
    double number = text ? strtod(text, NULL) / (colon ? strtod(colon + 1, NULL) : 1) : 0;
    return isfinite(number) ? number : 0;
}

/* The true focal length and the pixels' pitch, in a picture that may since have been scaled. */
static double from_focal_plane(const struct pc_video *picture, int width, int height)
{
    enum { CENTIMETRES = 3 }; /* else inches */
    double unit = exif_number(picture, "FocalPlaneResolutionUnit") == CENTIMETRES ? 10 : 25.4;
    double share =
        exif_number(picture, "FocalLength") * exif_number(picture, "FocalPlaneXResolution") / unit /
        fmax(exif_number(picture, "PixelXDimension"), exif_number(picture, "PixelYDimension"));
    bool is_sane = share * FILM_DIAGONAL >= SHORTEST && share * FILM_DIAGONAL <= LONGEST;
    return is_sane ? share * pc_max(width, height) : 0;
}

static double from_exif(const char *path, int width, int height)
{
    struct pc_error unreadable = {0};
    struct pc_video *picture = pc_video_open(path, 0, &unreadable);
    double focal = 0;
    if (picture && pc_video_read(picture, PC_AS_STORED, NULL, &unreadable)) {
        focal = from_equivalent(exif_number(picture, "FocalLengthIn35mmFilm"), width, height);
        focal = focal > 0 ? focal : from_focal_plane(picture, width, height);
    }
    pc_video_close(picture);
    return focal;
}

double pc_metadata_focal_length(const char *path, int width, int height)
{
    if (pc_has_extension(path, "jpg jpeg webp") && !pc_is_folder(path))
        return from_exif(path, width, height);
    if (!pc_is_folder(path))
        return STABILISER_ZOOM *
               from_equivalent(pc_quicktime_number(
                                   path, "com.apple.quicktime.camera.focal_length.35mm_equivalent"),
                               width, height);
    struct pc_listing pictures;
    double focal = pc_list_pictures(path, &pictures, &(struct pc_error){0})
                       ? from_exif(pictures.paths[0], width, height)
                       : 0;
    pc_listing_free(&pictures);
    return focal;
}
