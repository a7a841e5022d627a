#include "io/text/names.h"

#include <ctype.h>
#include <unicase.h>

#include "base/memory.h"
#include "io/text/cells.h"

/* What cameras, editors and unfinished writes leave beside footage, under the same name. */
static const char SIDECARS[] =
    "aae bak csv db ini json log lrv md md5 part srt thm toml txt wav xml xmp yaml yml";

void pc_list_footage(const char *folder, struct pc_listing *listing)
{
    struct pc_error no_folder = {0};
    pc_list_folder(folder, NULL, listing, &no_folder);
    int kept = 0;
    for (int i = 0; i < listing->count; i++)
        if (pc_has_extension(listing->paths[i], SIDECARS))
            free(listing->paths[i]);
        else
            listing->paths[kept++] = listing->paths[i];
    listing->count = kept;
}

char *pc_footage_name(const char *path)
{
    char *name = pc_format("%s", basename(path)), *dot = strrchr(name, '.');
    if (dot && !pc_is_folder(path))
        *dot = '\0';
    pc_join_words(name);
    return name;
}

bool pc_names_are_alike(const char *a, const char *b)
{
    int order = 1;
    u8_casecmp((const uint8_t *)a, strlen(a), (const uint8_t *)b, strlen(b), NULL, UNINORM_NFD,
               &order);
    return order == 0;
}

char *pc_find_by_stem(const char *folder, const char *camera)
{
    enum { NONE, ALIKE, SAME, SAME_FOLDER };
    struct pc_listing listing;
    pc_list_footage(folder, &listing);
    const char *best = NULL;
    for (int i = 0, best_rank = NONE; i < listing.count; i++) {
        char *name = pc_footage_name(listing.paths[i]);
        int rank = strcmp(name, camera) == 0
                       ? SAME + pc_is_folder(listing.paths[i])
                       : best_rank == NONE && pc_names_are_alike(name, camera);
        if (rank > best_rank)
            best = listing.paths[i], best_rank = rank;
        free(name);
    }
    char *found = best ? pc_format("%s", best) : NULL;
    pc_listing_free(&listing);
    return found;
}

static bool holds_word(const char *text, const char *word)
{
    for (const char *at = text; *word && (at = strcasestr(at, word)); at++)
        if ((at == text || !isalnum((unsigned char)at[-1])) &&
            !isalnum((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

bool pc_names_share_word(const char *a, const char *b)
{
    return holds_word(a, b) || holds_word(b, a);
}

/* As cam_2 and port_2 have. */
static bool shares_number(const char *camera, const char *footage)
{
    return pc_file_number(camera) >= 0 && pc_file_number(camera) == pc_file_number(footage);
}

/* Finds each footage's camera. False unless it has just one, and that is no other's. */
static bool pair_by(bool (*match)(const char *, const char *), const struct pc_listing *cameras,
                    const struct pc_listing *names, bool allows_strays, int *camera_of)
{
    int paired = 0;
    for (int f = 0; f < names->count; f++) {
        int found = 0;
        camera_of[f] = -1;
        for (int c = 0; c < cameras->count; c++)
            if (match(cameras->paths[c], names->paths[f]))
                camera_of[f] = c, found++;
        for (int earlier = 0; found && earlier < f; earlier++)
            found += camera_of[earlier] == camera_of[f];
        if (found > 1 || (!found && !allows_strays))
            return false;
        paired += found;
    }
    return paired == names->count || paired == cameras->count;
}

/* A doubtful way of pairing must account for all the footage. */
bool pc_pair_names(const struct pc_listing *cameras, const struct pc_listing *names, int *camera_of)
{
    return pair_by(pc_names_are_alike, cameras, names, true, camera_of) ||
           pair_by(pc_names_share_word, cameras, names, true, camera_of) ||
           pair_by(shares_number, cameras, names, false, camera_of);
}
