/* The way in: conditions each sample and runs the stages (dsp/conditioning.py, dsp/engine.py). */
#include "myofit_stages.h"

typedef struct {
    bool seen;
    real recent[3];
    real strays[LOOK_BACK];
    real memory[DECIMATOR_SECTIONS + 1][2];
} conditioner;

static struct {
    conditioner channels[CHANNELS];
    int place, phase, since_frame;
    bool framed;
} self;

/* Starts a channel as if its first value had always been there. */
static void meet(conditioner *channel, real count) {
    channel->seen = true;
    for (int i = 0; i < 3; i++) channel->recent[i] = count;
    for (int s = 0; s < DECIMATOR_SECTIONS; s++)
        for (int i = 0; i < 2; i++) channel->memory[s][i] = DECIMATOR_AT_REST[s][i] * count;
}

/* A value that strays from the median of the last three far more than any of the last few did is wild. */
static real tame(conditioner *channel, real count) {
    real a = channel->recent[0], b = channel->recent[1], c = channel->recent[2];
    real median = larger(smaller(a, b), smaller(larger(a, b), c));
    real stray = magnitude(count - median), usual = 0;
    for (int i = 0; i < LOOK_BACK; i++) usual = larger(usual, channel->strays[i]);
    channel->strays[self.place] = stray;
    channel->recent[0] = b;
    channel->recent[1] = c;
    channel->recent[2] = count;
    return stray > WILD_RATIO * usual ? median : count;
}

/* Returns whether a sample at the working rate is due. */
static bool condition(const real counts[CHANNELS], real samples[CHANNELS], bool lost[CHANNELS]) {
    for (int c = 0; c < CHANNELS; c++) {
        conditioner *channel = &self.channels[c];
        lost[c] = !(magnitude(counts[c]) < LARGEST_COUNT);
        if (!lost[c] && !channel->seen) meet(channel, counts[c]);
        real clean = tame(channel, lost[c] ? channel->recent[2] : counts[c]);
        samples[c] = filter(DECIMATOR, DECIMATOR_SECTIONS, channel->memory, clean) * SCALE[c] + OFFSET[c];
    }
    self.place = (self.place + 1) % LOOK_BACK;
    self.phase = (self.phase + 1) % DECIMATION;
    return self.phase == 0;
}

void myofit_reset(void) {
    memset(&self, 0, sizeof self);
#if MYOFIT_HAS_CONTROL
    myofit_sensing_reset();
    myofit_intent_reset();
    myofit_control_reset();
#endif
#if MYOFIT_GESTURES
    myofit_gestures_reset();
#endif
}

bool myofit_step(const myofit_real counts[MYOFIT_CHANNELS], myofit_frame *frame) {
    real samples[CHANNELS];
    bool lost[CHANNELS];
    if (!condition(counts, samples, lost)) return false;
#if MYOFIT_HAS_CONTROL
    myofit_sensing_take(samples, lost);
#endif
#if MYOFIT_GESTURES
    myofit_gestures_take(samples);
#endif
    if (++self.since_frame < (self.framed ? HOP : WINDOW)) return false;
    self.since_frame = 0;
    self.framed = true;

    memset(frame, 0, sizeof *frame);
    frame->gesture = -1;
#if MYOFIT_HAS_CONTROL
    myofit_sensing_hop(frame);
#endif
#if MYOFIT_GESTURES
    myofit_gestures_hop(frame);
#endif
#if MYOFIT_HAS_CONTROL
    myofit_control_hop(frame);
#endif
    return true;
}
