/* From conditioned samples to levels (dsp/sensing.py, with filters.py, envelope.py, bayes.py, onsets.py). */
#include "myofit_stages.h"

#if MYOFIT_HAS_CONTROL

#if ONSET_GATE
typedef struct {
    long long ticks[ONSET_WINDOW], sum;
    real last;
    long quiet, evidence;
    int place;
    bool active;
} gate;
#endif

static struct {
    bool started, blind;
    real origin[CHANNELS], memory[CHANNELS][FILTER_SECTIONS][2];
    real window[CHANNELS][WINDOW]; /* rings, whose oldest sample is at `place` */
    bool lost[WINDOW];
    int place, gap, settled;
    real envelope[CHANNELS];
    real slip_memory[1][2], slip_sum;
    int slip_count;
#if ENVELOPE == ENVELOPE_BAYES
    real belief[CHANNELS][BAYES_LEVELS];
#endif
#if ONSET_GATE
    gate gates[2];
#endif
} self;

void myofit_sensing_reset(void) {
    memset(&self, 0, sizeof self);
#if ENVELOPE == ENVELOPE_BAYES
    for (int c = 0; c < CHANNELS; c++) memcpy(self.belief[c], BAYES_START, sizeof BAYES_START);
#endif
}

#if ONSET_GATE
static void follow_onsets(int site, real sample) {
    gate *g = &self.gates[site];
    real term = magnitude(IS_RAW[SITES[site]] ? sample - g->last : sample);
    long long ticks = (long long)smaller(term * ONSET_TICKS[site], MOST_TICKS);
    g->last = sample;
    g->sum += ticks - g->ticks[g->place];
    g->ticks[g->place] = ticks;
    g->place = (g->place + 1) % ONSET_WINDOW;

    real sum = self.blind ? 0 : (real)g->sum, threshold = ONSET_THRESHOLD[site];
    if (sum > (g->active ? ONSET_RELEASE * threshold : threshold)) {
        g->quiet = 0;
        if (!g->active) g->evidence += sum > ONSET_CLEAR * threshold ? FAINT_SLOWER : 1;
        g->active = g->evidence >= ONSET_NEEDED;
    } else if (g->evidence && ++g->quiet >= ONSET_HOLD) {
        g->evidence = 0;
        g->active = false;
    }
}
#endif

/* The filters are blind while they settle: at the start, and after a long gap. */
static void follow_gaps(const bool lost[CHANNELS]) {
    bool any = lost[SITES[0]] || (SITES[1] >= 0 && lost[SITES[1]]);
#if FEEDBACK_CHANNEL >= 0
    any = any || lost[FEEDBACK_CHANNEL];
#endif
    self.lost[self.place] = any;
    self.gap = any ? self.gap + (self.gap <= LONG_GAP) : 0;
    if (self.gap > LONG_GAP) self.settled = -1;
    self.blind = self.settled < SETTLING;
    self.settled += self.blind;
}

void myofit_sensing_take(const real samples[CHANNELS], const bool lost[CHANNELS]) {
    if (!self.started) memcpy(self.origin, samples, sizeof self.origin);
    self.started = true;
    for (int c = 0; c < CHANNELS; c++)
        self.window[c][self.place] =
            IS_RAW[c] ? filter(FILTER, FILTER_SECTIONS, self.memory[c], samples[c] - self.origin[c])
                      : samples[c] - RESTING_VALUE[c];
    for (int c = 0; c < CHANNELS; c++)
        if (ONLY_RISES[c] && self.window[c][self.place] < 0) self.window[c][self.place] = 0;
    follow_gaps(lost);
#if ONSET_GATE
    for (int site = 0; site < 2; site++)
        if (SITES[site] >= 0) follow_onsets(site, self.window[SITES[site]][self.place]);
#endif
#if SENSOR != SENSOR_NONE
    real feedback = self.window[FEEDBACK_CHANNEL][self.place];
    self.slip_sum += magnitude(filter(SLIP_FILTER, 1, self.slip_memory, feedback));
    self.slip_count++;
#endif
    self.place = (self.place + 1) % WINDOW;
}

static real mean_size(const real ring[WINDOW], int newest) {
    real sum = 0;
    for (int i = WINDOW - newest; i < WINDOW; i++) sum += magnitude(ring[(self.place + i) % WINDOW]);
    return sum / newest;
}

/* The RMS that the newest samples suggest. Only the Bayesian envelope asks for less than the whole window. */
static real amplitude(const real ring[WINDOW], int newest) {
#if ENVELOPE == ENVELOPE_HILBERT
    /* A window's Hilbert transform by FFT is this circular convolution, so the ring need not be unwound. */
    real sum = 0;
    for (int i = 0; i < WINDOW; i++) {
        real shifted = 0;
        for (int j = 0; j <= i; j++) shifted += HILBERT[i - j] * ring[j];
        for (int j = i + 1; j < WINDOW; j++) shifted += HILBERT[i - j + WINDOW] * ring[j];
        sum += MATH(sqrt)(shifted * shifted + ring[i] * ring[i]);
    }
    return sum / newest / MAV_TO_RMS;
#elif ENVELOPE == ENVELOPE_RMS
    real energy = 0;
    for (int i = 0; i < WINDOW; i++) energy += ring[i] * ring[i];
    return MATH(sqrt)(energy / newest);
#else
    return mean_size(ring, newest) * MAV_TO_RMS;
#endif
}

#if ENVELOPE == ENVELOPE_BAYES
static real believe(int c, real measured) {
    real *belief = self.belief[c], surprise[BAYES_LEVELS];
    real inflow = 0, least = 0, total = 0, mean = 0;
    for (int i = 0; i < BAYES_LEVELS; i++) {
        real flow = i + 1 < BAYES_LEVELS ? BAYES_DRIFT[c] * (belief[i + 1] - belief[i]) : 0;
        belief[i] += BAYES_JUMP + flow - inflow;
        inflow = flow;
        surprise[i] = BAYES_EVIDENCE * (BAYES_LOG_GRID[c][i] + measured / BAYES_GRID[c][i]);
        least = i ? smaller(least, surprise[i]) : surprise[i];
    }
    for (int i = 0; i < BAYES_LEVELS; i++) total += belief[i] *= MATH(exp)(least - surprise[i]);
    for (int i = 0; i < BAYES_LEVELS; i++) mean += (belief[i] /= total) * BAYES_GRID[c][i];
    return mean;
}
#endif

static void follow_envelope(int c, real present) {
    int newest = ENVELOPE == ENVELOPE_BAYES && present == 1 ? HOP : WINDOW;
    real measured = OSCILLATES[c] ? amplitude(self.window[c], newest) : mean_size(self.window[c], WINDOW);
#if ENVELOPE == ENVELOPE_BAYES
    if (OSCILLATES[c]) {
        self.envelope[c] = believe(c, measured);
        return;
    }
#endif
    self.envelope[c] = SMOOTHING * measured + (1 - SMOOTHING) * self.envelope[c];
}

static real site_level(const myofit_frame *frame, int site) {
    if (SITES[site] < 0 || !frame->valid) return 0;
#if ONSET_GATE
    if (!self.gates[site].active) return 0;
#endif
    real level = SITE_GAIN[site] * frame->level[SITES[site]];
    return within((level - SITE_ON[site]) / (SITE_MAX[site] - SITE_ON[site]), 0, 1);
}

void myofit_sensing_hop(myofit_frame *frame) {
    int arrived = 0;
    for (int i = 0; i < WINDOW; i++) arrived += !self.lost[i];
    real present = (real)arrived / WINDOW;
    for (int c = 0; c < CHANNELS; c++) {
        if (present >= LEAST_PRESENT) follow_envelope(c, present);
        frame->level[c] = within((self.envelope[c] - REST[c]) / SPAN[c], 0, HIGHEST_LEVEL);
    }
    frame->valid = present >= LEAST_PRESENT && !self.blind;
    frame->close_level = site_level(frame, 0);
    frame->open_level = site_level(frame, 1);
#if SENSOR != SENSOR_NONE
    frame->piezo_level = frame->level[FEEDBACK_CHANNEL];
    frame->slip = self.slip_sum / self.slip_count / SPAN[FEEDBACK_CHANNEL];
    self.slip_sum = 0;
    self.slip_count = 0;
#endif
}

#endif
