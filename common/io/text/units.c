#include "io/text/units.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/text.h"

/* The first of each quantity is ours. Angles in degrees are seldom a rotation vector. */
static const struct pc_unit UNITS[] = {
    {"metres", "m metre metres meter meters", PC_QUANTITY_LENGTH, 1},
    {"centimetres", "cm centimetre centimetres centimeter centimeters", PC_QUANTITY_LENGTH, 0.01},
    {"millimetres", "mm millimetre millimetres millimeter millimeters", PC_QUANTITY_LENGTH, 0.001},
    {"inches", "in inch inches", PC_QUANTITY_LENGTH, 0.0254},
    {"feet", "ft feet", PC_QUANTITY_LENGTH, 0.3048},
    {"radians", "rad radian radians", PC_QUANTITY_ANGLE, 1},
    {"degrees", "deg degree degrees \u00b0", PC_QUANTITY_ANGLE, 0},
    {"pixels", "px pix pixel pixels", PC_QUANTITY_PLACE, 1},
    {"shares", "% percent norm normalised normalized", PC_QUANTITY_PLACE, 0},
    {"frames", "frame frames", PC_QUANTITY_TIME, 1},
    {"seconds", "s sec secs second seconds", PC_QUANTITY_TIME, 0},
    {"milliseconds", "ms msec msecs millis millisecond milliseconds", PC_QUANTITY_TIME, 0},
    {"microseconds", "us \u00b5s \u03bcs usec microsecond microseconds", PC_QUANTITY_TIME, 0},
    {"nanoseconds", "ns nsec nanosecond nanoseconds", PC_QUANTITY_TIME, 0},
    {"samples of sound", "samples", PC_QUANTITY_TIME, 0},
    {"fields", "fields", PC_QUANTITY_TIME, 0},
};

struct word {
    char letters[16]; /* small ones; cut short, and so no unit, if there are too many */
    const char *start;
};

static bool is_letter(char letter)
{
    return isalpha((unsigned char)letter) || letter & 0x80 || letter == '%' || letter == '\'';
}

/* A capital after a small letter starts a word too. */
static bool next_word(const char **text, struct word *word)
{
    const char *at = *text;
    while (*at && !is_letter(*at))
        at++;
    *word = (struct word){.start = at};
    for (size_t i = 0;
         is_letter(*at) && !(i && isupper((unsigned char)*at) && islower((unsigned char)at[-1]));
         at++, i++)
        if (i + 1 < sizeof word->letters)
            word->letters[i] = (char)tolower((unsigned char)*at);
    *text = at;
    return at > word->start;
}

/* "in" is a unit only as the last word. */
static const struct pc_unit *unit_of(const struct word *word, const char *rest)
{
    if (strcmp(word->letters, "in") == 0 && !strchr(")]", *rest))
        return NULL;
    for (int i = 0; i < PC_COUNT(UNITS); i++)
        if (pc_list_holds(UNITS[i].spellings, ' ', word->letters))
            return &UNITS[i];
    return NULL;
}

const char *pc_own_unit_name(enum pc_quantity quantity)
{
    for (int i = 0; i < PC_COUNT(UNITS); i++)
        if (UNITS[i].quantity == quantity)
            return UNITS[i].name;
    return "plain numbers";
}

const struct pc_unit *pc_parse_unit(const char *text)
{
    struct word word;
    if (text[strcspn(text, "0123456789")] || !next_word(&text, &word))
        return NULL;
    if (strcmp(word.letters, "in") == 0 && !unit_of(&word, text))
        next_word(&text, &word);
    const struct pc_unit *unit = unit_of(&word, text);
    return next_word(&text, &word) ? NULL : unit;
}

const struct pc_unit *pc_next_unit(const char **text, bool needs_mark)
{
    const char *start = *text;
    bool is_announced = false;
    for (struct word word; next_word(text, &word);) {
        const struct pc_unit *unit = unit_of(&word, *text);
        bool is_marked = is_announced || (word.start > start && strchr("([_", word.start[-1]));
        if (unit && (is_marked || !needs_mark))
            return unit;
        is_announced = pc_list_holds("in unit units", ' ', word.letters);
    }
    return NULL;
}

bool pc_has_word(const char *text, const char *word)
{
    size_t length = strlen(word);
    for (struct word own; next_word(&text, &own);)
        if (strncmp(own.letters, word, length) == 0 &&
            (!own.letters[length] || strcmp(own.letters + length, "s") == 0))
            return true;
    return false;
}
