/* What the stages share. Each follows the Python module that its file names. */
#ifndef MYOFIT_STAGES_H
#define MYOFIT_STAGES_H

#include <float.h>
#include <math.h>
#include <string.h>

#include "myofit.h"

typedef myofit_real real;

#ifdef MYOFIT_FLOAT
#define MATH(name) name##f
#define EPSILON FLT_EPSILON
#else
#define MATH(name) name
#define EPSILON DBL_EPSILON
#endif

#include "myofit_constants.h"

enum { CHANNELS = MYOFIT_CHANNELS, GESTURES = MYOFIT_GESTURES };

static inline real smaller(real a, real b) { return a < b ? a : b; }
static inline real larger(real a, real b) { return a > b ? a : b; }
static inline real within(real value, real low, real high) { return smaller(larger(value, low), high); }
static inline real magnitude(real value) { return value < 0 ? -value : value; }

/* One sample through second-order sections, in transposed direct form II. */
static inline real filter(const real sos[][6], int sections, real memory[][2], real x) {
    for (int s = 0; s < sections; s++) {
        real y = sos[s][0] * x + memory[s][0];
        memory[s][0] = sos[s][1] * x - sos[s][4] * y + memory[s][1];
        memory[s][1] = sos[s][2] * x - sos[s][5] * y;
        x = y;
    }
    return x;
}

#if MYOFIT_HAS_CONTROL
void myofit_sensing_reset(void);
void myofit_sensing_take(const real samples[CHANNELS], const bool lost[CHANNELS]);
void myofit_sensing_hop(myofit_frame *frame);

void myofit_intent_reset(void);
void myofit_intent_hop(myofit_frame *frame, bool holding);

void myofit_triggers_restart(void);
int myofit_triggers_hop(real close, real open, real opening, bool at_stop, int state);
bool myofit_co_contracting(void);
bool myofit_may_co_contract(void);

void myofit_control_reset(void);
void myofit_control_hop(myofit_frame *frame);

/* Whether the grasp table has an entry for this cue in this state. */
static inline bool listens_for(int state, int cue) { return cue < MOVE_REST && TABLE[state][cue] >= 0; }

static inline bool ends_co_contraction(int cue) {
    return cue == CUE_SHORT_CO_CONTRACTION || cue == CUE_LONG_CO_CONTRACTION || cue == CUE_CO_TOO_SHORT ||
           cue == CUE_CO_TOO_LONG;
}
#endif

#if MYOFIT_GESTURES
void myofit_gestures_reset(void);
void myofit_gestures_take(const real samples[CHANNELS]);
void myofit_gestures_hop(myofit_frame *frame);

void myofit_features(real window[INPUTS][MODEL_WINDOW], real features[FEATURES]);
#endif

#endif
