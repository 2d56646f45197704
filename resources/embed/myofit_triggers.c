/* Detectors of the signals with which a patient switches (dsp/triggers.py). Each gives a cue, mostly none. */
#include "myofit_stages.h"

#if MYOFIT_HAS_CONTROL

enum { NO_IMPULSE, GOOD_IMPULSE, STRAY_IMPULSE };

static struct {
    bool engaged, judged, close_was_weaker;
    real active_s, engaged_s, weaker;
} both;

static struct {
    real seconds, at_stop_s, peak, dip;
    bool left_stop;
} burst;

static struct {
    int first;
    real gap_s;
} pair;

static void forget_impulses(void) {
    memset(&burst, 0, sizeof burst);
    memset(&pair, 0, sizeof pair);
}

void myofit_triggers_restart(void) {
    memset(&both, 0, sizeof both);
    forget_impulses();
}

bool myofit_co_contracting(void) { return both.engaged; }

bool myofit_may_co_contract(void) { return both.active_s > 0 && both.active_s <= CO_CONTRACTION_S; }

static int time_co_contraction(real weaker, int state) {
    bool released = weaker < RELEASE_SHARE * CO_CONTRACTION_LEVEL;
    both.engaged_s += HOP_S;
    both.engaged = !released && both.engaged_s < LONG_S;
    if (both.engaged) return CUE_NONE;
    if (released)
        return listens_for(state, CUE_SHORT_CO_CONTRACTION) ? CUE_SHORT_CO_CONTRACTION : CUE_CO_TOO_SHORT;
    return listens_for(state, CUE_LONG_CO_CONTRACTION) ? CUE_LONG_CO_CONTRACTION : CUE_CO_TOO_LONG;
}

/* Both sites reach their level within a window that opens when the first one starts. */
static int co_contraction(real close, real open, int state) {
    real weaker = smaller(close, open);
    if (!listens_for(state, CUE_SHORT_CO_CONTRACTION) && !listens_for(state, CUE_LONG_CO_CONTRACTION)) {
        memset(&both, 0, sizeof both);
        return CUE_NONE;
    }
    if (both.engaged) return time_co_contraction(weaker, state);
    if (close <= 0 && open <= 0) {
        bool tried = !both.judged && both.weaker >= RELEASE_SHARE * CO_CONTRACTION_LEVEL;
        int cue = both.close_was_weaker ? CUE_CLOSE_TOO_WEAK : CUE_OPEN_TOO_WEAK;
        memset(&both, 0, sizeof both);
        return tried ? cue : CUE_NONE;
    }
    bool in_time = both.active_s <= CO_CONTRACTION_S;
    both.active_s += HOP_S;
    if (weaker > both.weaker) {
        both.weaker = weaker;
        both.close_was_weaker = close < open;
    }
    if (weaker < CO_CONTRACTION_LEVEL || both.judged) return CUE_NONE;
    both.judged = true;
    both.engaged = in_time;
    return in_time ? CUE_NONE : CUE_CO_TOO_SLOW;
}

static bool is_short(void) { return burst.seconds < LONG_S; }

static int held(real opening, bool at_stop, int state) {
    burst.seconds += HOP_S;
    burst.at_stop_s = at_stop ? burst.at_stop_s + HOP_S : 0;
    burst.left_stop = burst.left_stop || !at_stop;
    burst.dip = opening > burst.peak ? opening : smaller(burst.dip, opening);
    burst.peak = larger(burst.peak, opening);
    if (burst.peak < IMPULSE_LEVEL) return CUE_NONE;
    if (burst.at_stop_s >= HOLD_OPEN_S && listens_for(state, CUE_HOLD_OPEN)) return CUE_HOLD_OPEN;
    if (is_short()) return CUE_NONE;
    int first = pair.first;
    pair.first = NO_IMPULSE;
    if (!burst.left_stop && listens_for(state, CUE_LONG_OPEN) && !listens_for(state, CUE_HOLD_OPEN))
        return CUE_LONG_OPEN;
    return first == GOOD_IMPULSE ? CUE_IMPULSE_TOO_LONG : CUE_NONE;
}

static int count_impulse(void) {
    int first = pair.first;
    pair.gap_s = 0;
    pair.first = burst.left_stop ? STRAY_IMPULSE : first == GOOD_IMPULSE ? NO_IMPULSE : GOOD_IMPULSE;
    if (burst.left_stop) return first == STRAY_IMPULSE ? CUE_NOT_OPEN : CUE_NONE;
    return first == GOOD_IMPULSE ? CUE_DOUBLE_IMPULSE : CUE_FIRST_IMPULSE;
}

static int released(int state) {
    bool for_double = listens_for(state, CUE_DOUBLE_IMPULSE), for_hold = listens_for(state, CUE_HOLD_OPEN);
    bool for_short = listens_for(state, CUE_SHORT_OPEN), for_long = listens_for(state, CUE_LONG_OPEN);
    if (burst.peak < IMPULSE_LEVEL) {
        bool listening = for_double || for_hold || for_short || for_long;
        return listening && !burst.left_stop && burst.peak >= FLICKER ? CUE_IMPULSE_TOO_WEAK : CUE_NONE;
    }
    if (is_short() && for_double) return count_impulse();
    if (burst.left_stop)
        return for_hold && burst.at_stop_s >= NEARLY_HELD * HOLD_OPEN_S ? CUE_HOLD_TOO_SHORT : CUE_NONE;
    if (is_short() ? for_short : for_long) return is_short() ? CUE_SHORT_OPEN : CUE_LONG_OPEN;
    if (for_hold) return CUE_HOLD_TOO_SHORT;
    return for_double || for_short ? CUE_IMPULSE_TOO_LONG : CUE_NONE;
}

static int await_second(int state) {
    int first = pair.first;
    pair.gap_s += HOP_S;
    if (pair.gap_s <= IMPULSE_GAP_S) return CUE_NONE;
    pair.first = NO_IMPULSE;
    if (first == STRAY_IMPULSE) return CUE_NONE;
    return listens_for(state, CUE_SHORT_OPEN) ? CUE_SHORT_OPEN : CUE_NO_SECOND_IMPULSE;
}

/* Opening signals given to a hand that is already open: short, long, doubled or held. */
static int impulses(real opening, bool at_stop, int state) {
    if (opening < -FLICKER) {
        forget_impulses();
        return CUE_NONE;
    }
    /* The envelope is too slow to reach rest between two quick bursts, so a deep dip parts them too. */
    bool rose_again = burst.dip < RELEASE_SHARE * burst.peak && opening > 2 * burst.dip + IMPULSE_LEVEL;
    bool parted = rose_again && listens_for(state, CUE_DOUBLE_IMPULSE) && is_short();
    int cue = CUE_NONE;
    if (burst.seconds > 0 && (opening <= 0 || parted)) {
        cue = released(state);
        memset(&burst, 0, sizeof burst);
    } else if (opening > 0) {
        cue = held(opening, at_stop, state);
    }
    return pair.first && burst.peak < IMPULSE_LEVEL && !cue ? await_second(state) : cue;
}

int myofit_triggers_hop(real close, real open, real opening, bool at_stop, int state) {
    int cue = co_contraction(close, open, state);
    if (both.engaged || ends_co_contraction(cue) || state >= STATE_WRIST_REST) {
        forget_impulses();
        return cue;
    }
    int impulse = impulses(opening, at_stop, state);
    return listens_for(state, impulse) || !cue ? impulse : cue;
}

#endif
