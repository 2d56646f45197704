/* The control law and its limits (dsp/control.py, feedback.py), and where the fingers should be by now
 * (dsp/hand.py). The model's position tells the grasp table when the hand is open; its force steers nothing. */
#include "myofit_stages.h"

#if MYOFIT_HAS_CONTROL

typedef struct {
    int direction;
    long hops;
} stall_timer;

typedef struct {
    real tightening, quiet_s, target;
} reflex;

static struct {
    real position, speed, current;
    real feedback[DELAY_HOPS + 2]; /* newest first */
    real landed, grip, drive, noise;
    bool holding, locked;
    reflex slip;
    stall_timer hand_timer, wrist_timer;
} self;

void myofit_control_reset(void) {
    memset(&self, 0, sizeof self);
    self.locked = true;
}

/* With `smooth_only`, refuses a step in which the fingers touch, let go, lock or hit a stop. */
static bool move_fingers(const real matrices[2][12], bool smooth_only) {
    real squeeze = self.position - SURFACE, next[3];
    bool touching = squeeze > 0, locked = self.locked && self.drive >= 0;
    if (self.speed == 0) {
        real push = self.drive * STALL_FORCE - (touching ? STIFFNESS * squeeze : 0);
        if ((push <= 0 && (locked || self.position <= 0)) || (push >= 0 && self.position >= TRAVEL)) {
            self.current = self.drive * STALL_CURRENT;
            return true;
        }
    }
    const real *m = matrices[touching && (locked || !self.locked)];
    for (int i = 0; i < 3; i++, m += 4)
        next[i] = m[0] * squeeze + m[1] * self.speed + m[2] * self.current + m[3] * self.drive;
    real position = next[0] + SURFACE;
    bool stopped = position < 0 || position > TRAVEL || (locked && touching && next[1] < 0);
    if (smooth_only && (stopped || touching != (next[0] > 0))) return false;
    self.position = within(position, 0, TRAVEL);
    self.speed = stopped ? 0 : next[1];
    self.current = stopped ? self.drive * STALL_CURRENT : next[2];
    return true;
}

static void advance_fingers(void) {
    for (int step = 0; step < HAND_STEPS; step++)
        if (!move_fingers(COARSE_STEP, true))
            for (int fine = 0; fine < FINE_STEPS; fine++) move_fingers(FINE_STEP, false);
}

static real delay(real level) {
    real *line = self.feedback;
    memmove(line + 1, line, (DELAY_HOPS + 1) * sizeof *line);
    line[0] = level;
    return line[DELAY_HOPS] + DELAY_PART * (line[DELAY_HOPS + 1] - line[DELAY_HOPS]);
}

/* Tightens the grip by a step for each burst of vibration. */
static real tighten(real drive, real vibration) {
    reflex *slip = &self.slip;
    slip->quiet_s += HOP_S;
    if (slip->quiet_s > SLIP_PAUSE_S) {
        bool burst = vibration > SLIP_THRESHOLD && vibration > SLIP_OVER_NOISE * self.noise;
        slip->target = 0;
        if (burst && slip->tightening < MOST_TIGHTENING - SLIP_STEP / 2) {
            slip->tightening += SLIP_STEP;
            slip->quiet_s = 0;
            slip->target = self.grip + SLIP_STEP;
        }
    }
    return LOCKING ? larger(drive, slip->target) : drive + slip->tightening;
}

/* From the law to the drive: the scheme's rules, the slip reflex and the caps. */
static real limit(const myofit_frame *frame, bool touching) {
    real level = frame->emg_level, drive;
    if (level > 0)
        drive = LOCKING && frame->u < 0 ? 0 : frame->u;
    else
        drive = level < 0 ? ALPHA * level : RELAXED_DRIVE;
    bool opening = drive < 0 && level <= 0;

    if (SENSOR == SENSOR_NONE)
        self.holding = drive > 0 || (self.holding && self.position > 0);
    else if (SENSOR == SENSOR_PIEZO) /* it fades during a hold, so only opening ends one */
        self.holding = !opening && (touching || self.holding);
    else
        self.holding = touching;
    if (self.holding && ADAPTIVE && !opening) {
        self.grip = SENSOR == SENSOR_PIEZO ? larger(self.grip, drive) : frame->piezo_level;
        drive = tighten(drive, frame->slip);
    } else {
        self.grip = 0;
        memset(&self.slip, 0, sizeof self.slip);
    }
    self.noise += SLIP_NOISE_WEIGHT * (frame->slip - self.noise);
    return within(drive, LOWEST_DRIVE, touching ? FIRMEST_DRIVE : FASTEST_DRIVE);
}

/* Cuts a drive that has kept one direction for too long, until it rests or turns. */
static real unless_stalled(stall_timer *timer, real drive) {
    int direction = (drive > 0) - (drive < 0);
    timer->hops = direction == timer->direction ? timer->hops + (timer->hops < STALL_HOPS) : 0;
    timer->direction = direction;
    return timer->hops < STALL_HOPS ? drive : 0;
}

void myofit_control_hop(myofit_frame *frame) {
    advance_fingers();
    frame->closure = self.position / TRAVEL;
    frame->piezo_delayed = delay(frame->piezo_level);
    bool touching = frame->piezo_delayed > CONTACT_LEVEL;
    self.landed += LANDING * (touching - self.landed);

    myofit_intent_hop(frame, self.holding);
    real alpha = ADAPTIVE ? ALPHA * ((1 + BETA * self.landed) / (1 + BETA)) : ALPHA;
    frame->u = within(alpha * frame->emg_level - BETA * frame->piezo_delayed, -1, 1);
    frame->drive = self.drive = frame->valid ? limit(frame, touching) : 0;
    self.locked = LOCKING || !frame->valid;
    frame->motor = unless_stalled(&self.hand_timer, frame->drive);
    frame->wrist_motor = unless_stalled(&self.wrist_timer, frame->wrist_drive);
}

#endif
