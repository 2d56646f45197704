/* A decision on each window, and the vote (dsp/gestures/recogniser.py, classifiers.py, vote.py). */
#include "myofit_stages.h"

#if MYOFIT_GESTURES

static struct {
    bool started;
    real origin[INPUTS], memory[INPUTS][MODEL_SECTIONS + 1][2];
    real unfiltered[INPUTS][MODEL_WINDOW], filtered[INPUTS][MODEL_WINDOW]; /* rings; the oldest is at `place` */
    int place, due;
    real centred[INPUTS][MODEL_WINDOW], amplitudes[INPUTS], features[FEATURES];
    real probabilities[GESTURES], confidences[3], speed;
    int choices[3], doubted, gesture;
} self;

void myofit_gestures_reset(void) {
    memset(&self, 0, sizeof self);
    self.due = MODEL_WINDOW;
    self.gesture = self.choices[0] = self.choices[1] = self.choices[2] = REST_GESTURE;
}

/* Raw channels less their mean, and envelopes less their resting value. */
static void centre(int c) {
    real sum = 0, size = 0;
    for (int i = 0; i < MODEL_WINDOW; i++) sum += self.filtered[c][i];
    real middle = sum / MODEL_WINDOW * MODEL_RAW[c] + MODEL_BASELINE[c];
    for (int i = 0; i < MODEL_WINDOW; i++) {
        self.centred[c][i] = self.filtered[c][(self.place + i) % MODEL_WINDOW] - middle;
        size += magnitude(self.centred[c][i]);
    }
    self.amplitudes[c] = size / MODEL_WINDOW;
}

static void layer(const real *in, int ins, const real *weights, const real *bias, real *out, int outs) {
    memcpy(out, bias, outs * sizeof *out);
    for (int i = 0; i < ins; i++)
        for (int o = 0; o < outs; o++) out[o] += in[i] * *weights++;
}

static void softmax(real *scores, int count) {
    real top = scores[0], total = 0;
    for (int i = 1; i < count; i++) top = larger(top, scores[i]);
    for (int i = 0; i < count; i++) total += scores[i] = MATH(exp)(scores[i] - top);
    for (int i = 0; i < count; i++) scores[i] /= total;
}

#if CLASSIFIER == CLASSIFIER_CNN

/* Three neighbouring rows of (time, planes) lie side by side, which makes a convolution a layer. */
static void convolve(const real *in, int rows, int ins, const real *weights, const real *bias,
                     real *out, int outs) {
    for (int row = 0; row + 2 < rows; row++)
        layer(in + row * ins, 3 * ins, weights, bias, out + row * outs, outs);
    for (int i = 0; i < (rows - 2) * outs; i++) out[i] = larger(out[i], LEAK * out[i]);
}

static void classify(void) {
    static real first[(BINS - 2) * FIRST_SIZE], second[(BINS - 4) * SECOND_SIZE];
    real mean[SECOND_SIZE] = {0};
    convolve(self.features, BINS, INPUTS, MODEL_FIRST_WEIGHTS, MODEL_FIRST_BIAS, first, FIRST_SIZE);
    convolve(first, BINS - 2, FIRST_SIZE, MODEL_SECOND_WEIGHTS, MODEL_SECOND_BIAS, second, SECOND_SIZE);
    for (int i = 0; i < (BINS - 4) * SECOND_SIZE; i++) mean[i % SECOND_SIZE] += second[i] / (BINS - 4);
    layer(mean, SECOND_SIZE, MODEL_OUTPUT_WEIGHTS, MODEL_OUTPUT_BIAS, self.probabilities, GESTURES);
    softmax(self.probabilities, GESTURES);
}

#else

static void classify(void) {
    real place[AXES];
    layer(self.features, FEATURES, MODEL_PROJECTION, MODEL_OFFSET, place, AXES);
#if CLASSIFIER == CLASSIFIER_LDA
    /* A gesture has a centre for each level of effort. */
    static const real none[GESTURES] = {0};
    real scores[CENTRES];
    for (int k = 0; k < CENTRES; k++) {
        scores[k] = MODEL_LOG_PRIORS[k];
        for (int a = 0; a < AXES; a++) {
            real distance = place[a] - MODEL_CENTRES[k][a];
            scores[k] -= distance * distance / 2;
        }
    }
    softmax(scores, CENTRES);
    layer(scores, CENTRES, MODEL_OWNERS, none, self.probabilities, GESTURES);
#elif CLASSIFIER == CLASSIFIER_MLP
    real hidden[HIDDEN_SIZE];
    layer(place, AXES, MODEL_HIDDEN_WEIGHTS, MODEL_HIDDEN_BIAS, hidden, HIDDEN_SIZE);
    for (int i = 0; i < HIDDEN_SIZE; i++) hidden[i] = larger(hidden[i], 0);
    layer(hidden, HIDDEN_SIZE, MODEL_OUTPUT_WEIGHTS, MODEL_OUTPUT_BIAS, self.probabilities, GESTURES);
    softmax(self.probabilities, GESTURES);
#else
    layer(place, AXES, MODEL_OUTPUT_WEIGHTS, MODEL_OUTPUT_BIAS, self.probabilities, GESTURES);
    softmax(self.probabilities, GESTURES);
#endif
}

#endif

enum health { SOUND, SUSPECT, FAULTY };

/* A dead or clipping channel is faulty, and one that may be starting to clip is suspect. */
static enum health inspect(int c) {
    const real *ring = self.unfiltered[c];
    real top = ring[0], bottom = ring[0];
    int extremes = 0;
    for (int i = 1; i < MODEL_WINDOW; i++) {
        top = larger(top, ring[i]);
        bottom = smaller(bottom, ring[i]);
    }
    for (int i = 0; i < MODEL_WINDOW; i++) extremes += ring[i] == top || ring[i] == bottom;
    bool raw = MODEL_RAW[c] > 0, loud = raw && top - bottom > MODEL_LIMITS[2][c];
    bool clipping = loud && extremes > CLIPPED_SHARE * MODEL_WINDOW;
    bool dead = raw && (top == bottom || self.amplitudes[c] < MODEL_LIMITS[0][c]);
    if (clipping || dead || self.amplitudes[c] > MODEL_LIMITS[1][c]) return FAULTY;
    real last = ring[(self.place + MODEL_WINDOW - 1) % MODEL_WINDOW];
    real before = ring[(self.place + 2 * MODEL_WINDOW - 2) % MODEL_WINDOW];
    bool pinned = (last == top || last == bottom) && last == before;
    bool huge = top - bottom > SUSPECT_SPAN * MODEL_LIMITS[2][c];
    return loud && (pinned || huge || extremes > CHANCE_EXTREMES) ? SUSPECT : SOUND;
}

static int vote(void) {
    const int *choice = self.choices;
    const real *sure = self.confidences;
    if (choice[0] == choice[1] && choice[1] == choice[2]) return choice[2];
    if (choice[1] == choice[2] && (sure[1] + sure[2]) / 2 > NEWEST_PAIR) return choice[2];
    if (sure[2] > NEWEST_ALONE) return choice[2];
    if (choice[0] == choice[1] && (sure[0] + sure[1]) / 2 > OLDEST_PAIR) return choice[0];
    return REST_GESTURE;
}

static void cast(void) {
    int best = 0;
    bool suspect = false;
    if (self.doubted) self.doubted--;
    for (int c = 0; c < INPUTS; c++) {
        enum health health = inspect(c);
        if (health == FAULTY) self.doubted = RECOVERY;
        if (health == SUSPECT) suspect = true;
    }
    for (int g = 1; g < GESTURES; g++)
        if (self.probabilities[g] > self.probabilities[best]) best = g;
    for (int i = 0; i < 2; i++) {
        self.choices[i] = self.choices[i + 1];
        self.confidences[i] = self.confidences[i + 1];
    }
    self.choices[2] = self.doubted ? REST_GESTURE : best;
    self.confidences[2] = self.doubted || suspect ? 0 : self.probabilities[best];
    self.gesture = vote();
}

static real speed(int gesture) {
    real effort = 0, low = MODEL_EFFORTS[gesture][0], high = MODEL_EFFORTS[gesture][1];
    for (int c = 0; c < INPUTS; c++) effort += self.amplitudes[c] * MODEL_PATTERNS[gesture][c];
    return PROPORTIONAL ? within((effort - low) / (high - low), 0, 1) : 1;
}

void myofit_gestures_take(const real samples[CHANNELS]) {
    for (int c = 0; c < INPUTS; c++) {
        real sample = self.unfiltered[c][self.place] = samples[INPUT_CHANNELS[c]];
        if (!self.started && MODEL_SECTIONS) self.origin[c] = sample;
        sample -= self.origin[c];
        self.filtered[c][self.place] = filter(MODEL_SOS, MODEL_SECTIONS, self.memory[c], sample);
    }
    self.started = true;
    self.place = (self.place + 1) % MODEL_WINDOW;
    if (--self.due) return;
    self.due = MODEL_STEP;
    for (int c = 0; c < INPUTS; c++) centre(c);
    myofit_features(self.centred, self.features);
    classify();
    cast();
    self.speed = self.gesture == REST_GESTURE ? 0 : speed(self.gesture);
}

void myofit_gestures_hop(myofit_frame *frame) {
    bool awake = !MYOFIT_HAS_CONTROL;
#if MYOFIT_HAS_CONTROL
    for (int c = 0; c < INPUTS; c++) /* the engine keeps levels in single precision */
        awake = awake || (frame->valid && (float)frame->level[INPUT_CHANNELS[c]] >= (float)SITE_ON[0]);
#endif
    frame->gesture = awake ? self.gesture : REST_GESTURE;
    frame->gesture_speed = awake ? self.speed : 0;
    memcpy(frame->probabilities, self.probabilities, sizeof self.probabilities);
}

#endif
