/* What the patient means: the control scheme and the grasp table (dsp/intent.py, schemes.py, switching.py). */
#include "myofit_stages.h"

#if MYOFIT_HAS_CONTROL

static struct {
    real direction, active_s, rest_s;
    bool decided;
    int cue;
} scheme;

static struct {
    int position, shown, grasp, cue;
    bool waiting; /* nothing moves until the patient has relaxed */
    bool active, began_open, began_holding, gestured, refused;
    real idle_s;
} table;

void myofit_intent_reset(void) {
    memset(&scheme, 0, sizeof scheme);
    memset(&table, 0, sizeof table);
    scheme.direction = -1;
    scheme.rest_s = ALTERNATE_S;
    myofit_triggers_restart();
}

static real first_over(real close, real open) {
    if (!scheme.decided || (scheme.direction > 0 ? close : open) <= 0) {
        scheme.direction = close >= open ? 1 : -1;
        scheme.decided = close > 0 || open > 0;
    }
    return scheme.direction > 0 ? close : -open;
}

static real alternating(real site) {
    if (site <= 0 || (site < FLICKER && !scheme.decided)) {
        scheme.decided = false;
        scheme.rest_s += HOP_S;
        return 0;
    }
    if (scheme.rest_s >= ALTERNATE_S) {
        scheme.direction = -scheme.direction;
        scheme.cue = CUE_REVERSED;
    }
    scheme.decided = true;
    scheme.rest_s = 0;
    return scheme.direction * site;
}

static real fast_slow(real site) {
    if (site <= 0) {
        scheme.decided = false;
        scheme.active_s = 0;
    } else if (!scheme.decided) {
        bool slow = scheme.active_s > FAST_S;
        if (slow || site >= FAST_LEVEL) {
            scheme.decided = true;
            scheme.direction = slow != SWAPPED ? 1 : -1;
            scheme.cue = slow ? CUE_SLOW_RISE : CUE_QUICK_RISE;
        }
        scheme.active_s += HOP_S;
    }
    return scheme.decided ? scheme.direction * site : 0;
}

static real command_of(real close, real open) {
    switch (SCHEME) {
    case SCHEME_FIRST_OVER: return first_over(close, open);
    case SCHEME_HIGHEST_WINS: return close > open ? close : open > close ? -open : 0;
    case SCHEME_AUTO_CLOSE: return close > 0 ? -close : AUTO_CLOSE_LEVEL;
    case SCHEME_ALTERNATING: return alternating(close);
    case SCHEME_FAST_SLOW: return fast_slow(close);
    default: return close - open;
    }
}

/* Forgets any attempt under way. What is left of its contraction moves nothing. */
static void interrupt(void) {
    table.waiting = table.waiting || table.active;
    table.active = false;
    myofit_triggers_restart();
}

static int switch_by(int trigger, bool holding) {
    int entry = TABLE[table.position][trigger], picked = entry - PICK_POWER_GRASP;
    if (entry < PICK_POWER_GRASP) {
        table.position = entry;
        return trigger;
    }
    if (holding) return CUE_HOLDING;
    if ((trigger == CUE_SHORT_CO_CONTRACTION || trigger == CUE_LONG_CO_CONTRACTION) && !table.began_open)
        return CUE_NOT_OPEN;
    table.grasp = entry == PICK_NEXT_GRASP ? NEXT_GRASP[table.grasp] : table.grasp == picked ? 0 : picked;
    table.gestured = false;
    if (table.position >= STATE_WRIST_REST) table.position = STATE_GRASP_REST;
    return trigger;
}

static void listen_for_triggers(real close, real open, real strength, bool at_stop, bool holding) {
    int cue = myofit_triggers_hop(close, open, -strength, at_stop, table.position);
    table.idle_s = listens_for(table.position, CUE_IDLE) && !table.active ? table.idle_s + HOP_S : 0;
    if (table.idle_s >= WRIST_RETURN_S) cue = CUE_IDLE;
    if (listens_for(table.position, cue) || ends_co_contraction(cue)) interrupt();
    if (listens_for(table.position, cue)) cue = switch_by(cue, holding);
    if (cue) table.cue = cue;
}

/* The part of `command` that may move the present joint. Triggers see it as `strength`. */
static real follow_table(real close, real open, real command, real strength, real closure, bool holding) {
    bool active = close > 0 || open > 0, at_stop = closure <= OPEN_STOP;
    if (!active) table.waiting = table.refused = false;
    if (!HAS_TABLE) return command;
    if (active && !table.active) {
        table.began_open = at_stop;
        table.began_holding = holding;
    }
    table.active = active;
    if (!table.waiting) listen_for_triggers(close, open, strength, at_stop, holding);

    bool guarded = table.position < STATE_WRIST_REST && holding && (table.began_holding || command < 0);
    if (table.waiting || myofit_co_contracting() || (myofit_may_co_contract() && guarded)) command = 0;
    int move = command > 0 ? MOVE_CLOSE : command < 0 ? MOVE_OPEN : at_stop ? MOVE_REST_AT_STOP : MOVE_REST;
    if (TABLE[table.position][move] >= 0) table.position = TABLE[table.position][move];
    return command;
}

/* Follows a closing gesture. Plain closing (0) leaves a grasp that a trigger picked as it is. */
static void follow_gesture(int grasp, real closure, bool holding) {
    if (grasp == table.grasp || !(grasp || table.gestured) || table.waiting) return;
    if (!holding && closure <= BARELY_CLOSED) {
        table.grasp = grasp;
        table.gestured = true;
        table.cue = CUE_GESTURE;
    } else if (!table.refused) {
        table.refused = true;
        table.cue = holding ? CUE_HOLDING : CUE_NOT_OPEN;
    }
}

static void interpret(myofit_frame *frame, bool holding) {
    real close, open, command, strength, turn = 0;
    scheme.cue = table.cue = CUE_NONE;
    if (GESTURES) {
        int role = frame->gesture_speed > 0 ? frame->gesture + 1 : 0;
        close = ROLE_CLOSE[role];
        open = ROLE_OPEN[role];
        strength = close - open;
        command = frame->gesture_speed * strength;
        turn = frame->gesture_speed * ROLE_WRIST[role];
        if (strength > 0) follow_gesture(ROLE_GRASP[role], frame->closure, holding);
    } else {
        close = TWO_SITES && SWAPPED ? frame->open_level : frame->close_level;
        open = !TWO_SITES ? 0 : SWAPPED ? frame->close_level : frame->open_level;
        command = strength = command_of(close, open);
    }
    real level = follow_table(close, open, command, strength, frame->closure, holding);
    if (table.position >= STATE_WRIST_REST) {
        turn -= level;
        level = 0;
    }
    table.shown = turn == 0 || !HAS_TABLE ? table.position : turn > 0 ? STATE_SUPINATION : STATE_PRONATION;
    frame->emg_level = level;
    frame->wrist_drive = turn * WRIST_SPEED;
    frame->cue = table.cue ? table.cue : scheme.cue;
}

void myofit_intent_hop(myofit_frame *frame, bool holding) {
    if (frame->valid)
        interpret(frame, holding);
    else
        interrupt();
    frame->grasp = table.grasp;
    frame->state = table.shown;
}

#endif
