/* Matching sound tracks, as microphones in a room with an echo would record them. */
#include "base/memory.h"
#include "check.h"
#include "math/noise.h"
#include "methods/sync/sound_match.h"

enum { RATE = PC_SOUND_RATE };

/* A sound in the room, at a sample. Another key gives another sound of its kind. */
typedef float source(uint32_t key, int sample);

static float burst(uint32_t key, int since, float seconds)
{
    return since < 0 ? 0 : pc_normal(key, since) * expf(-(float)since / (seconds * RATE));
}

static float hiss(uint32_t key, int sample)
{
    return pc_normal(key, sample);
}

/* About two a second, and each unlike the last. */
static float footsteps(uint32_t key, int sample)
{
    uint32_t step = pc_hash(key, sample / (RATE / 2));
    return 3 * burst(step, sample % (RATE / 2) - (int)(pc_uniform(step, 0) * RATE / 3), 0.02F);
}

static float clap(uint32_t key, int sample)
{
    return 30 * burst(key, sample - 8 * RATE, 0.015F);
}

/* Four drums, which repeat exactly every two seconds. */
static float loop(uint32_t key, int sample)
{
    return 3 * burst(pc_hash(key, sample / (RATE / 2) % 4), sample % (RATE / 2), 0.1F);
}

static float song(uint32_t key, int sample)
{
    return loop(key, sample) + footsteps(key, sample) / 2 + hiss(key, sample) / 2;
}

static float hum(uint32_t key, int sample)
{
    return (float)sin(2 * M_PI * 50 * sample / RATE + key);
}

struct recording {
    source *sound;
    uint32_t key;
    double start, length; /* in seconds */
    float noise;          /* the microphone's own */
    double drift;         /* of its clock */
    bool is_bumped;       /* just after the start */
};

static struct pc_sound_track record(struct recording how, int microphone)
{
    enum { ECHOES = 3 };
    int count = (int)(how.length * RATE), echoes[ECHOES];
    struct pc_audio audio = {count, PC_NEW(float, count), 0};
    for (int i = 0; i < ECHOES; i++)
        echoes[i] = 20 + (int)(600 * pc_uniform(microphone, i));
    for (int t = 0; t < count; t++) {
        int sample = (int)lround(how.start * RATE + t * (1 + how.drift));
        audio.samples[t] = how.sound(how.key, sample) + how.noise * pc_normal(90 + microphone, t) +
                           (how.is_bumped ? 100 * burst(80 + microphone, t - RATE, 0.005F) : 0);
        for (int i = 0; i < ECHOES; i++)
            audio.samples[t] += 0.6F * how.sound(how.key, sample - echoes[i]);
    }
    return (struct pc_sound_track){audio, pc_find_onsets(&audio)};
}

/* NaN if there is no match. Either order must give the same. */
static double delay_of(struct recording first, struct recording second)
{
    struct pc_sound_track a = record(first, 1), b = record(second, 2);
    struct pc_sound_match match = pc_match_sounds(&a, &b), back = pc_match_sounds(&b, &a);
    printf("delay %.4f, evidence %.0f\n", match.delay, match.evidence);
    CHECK((match.evidence > 0) == (back.evidence > 0));
    CHECK(match.evidence == 0 || fabs(match.delay + back.delay) < 2e-3);
    PC_FREE(a.audio.samples, a.onsets.rises, b.audio.samples, b.onsets.rises);
    return match.evidence > 0 ? match.delay : NAN;
}

/* The second starts 5.3 s after the first. */
static double delay_in(source *sound, uint32_t second_key, float noise, bool is_bumped)
{
    return delay_of((struct recording){sound, 1, 1, 14, noise, .is_bumped = is_bumped},
                    (struct recording){sound, second_key, 6.3, 12, noise, .is_bumped = is_bumped});
}

int main(void)
{
    const double sample = 1.0 / RATE;
    setbuf(stdout, NULL);
    CHECK_NEAR(delay_in(footsteps, 1, 0.5F, true), -5.3, sample);
    CHECK_NEAR(delay_in(clap, 1, 0.5F, true), -5.3, sample);
    CHECK_NEAR(delay_in(song, 1, 0.3F, false), -5.3, sample);
    CHECK_NEAR(delay_in(hiss, 1, 3.5F, false), -5.3, sample);

    /* Ten seconds in common, after a minute and a half in which the clocks part by 10 ms. */
    CHECK_NEAR(delay_of((struct recording){footsteps, 1, 1, 100, 0.5F, .drift = 1e-4},
                        (struct recording){footsteps, 1, 91, 20, .noise = 0.5F}),
               -90 + 0.0095, 1e-3);

    for (uint32_t other = 2; other < 4; other++) {
        CHECK(isnan(delay_in(footsteps, other, 0.01F, true)));
        CHECK(isnan(delay_in(clap, other, 0.01F, true)));
        CHECK(isnan(delay_in(song, other, 0.1F, false)));
    }
    CHECK(isnan(delay_in(loop, 1, 0, false)));
    CHECK(isnan(delay_in(loop, 1, 3, false)));
    CHECK(isnan(delay_in(hum, 1, 0, false)));
    CHECK(isnan(delay_in(hum, 1, 0.01F, true)));
    CHECK(isnan(
        delay_of((struct recording){hiss, .length = 0.01}, (struct recording){hiss, .length = 3})));
    return 0;
}
