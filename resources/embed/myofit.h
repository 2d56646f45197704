/* Myofit's control law and gesture recogniser for a microcontroller.
 *
 * C99 with its maths library; nothing is allocated. There is one instance, in static memory.
 * Define MYOFIT_FLOAT in every file, as with -DMYOFIT_FLOAT, for single precision.
 */
#ifndef MYOFIT_H
#define MYOFIT_H

#include <stdbool.h>

#include "myofit_config.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifdef MYOFIT_FLOAT
typedef float myofit_real;
#else
typedef double myofit_real;
#endif

/* Apart from the two motors, each field is the one of that name in Myofit's own frames. */
typedef struct {
#if MYOFIT_HAS_CONTROL
    myofit_real motor;       /* give this to the hand: `drive` after the stall time-out; positive closes */
    myofit_real wrist_motor; /* and this to the wrist; positive supinates */
    int grasp;               /* 0 Power Grasp, 1 Palmar Pinch, 2 Precision Sphere, 3 Lateral Pinch */
    int cue;                 /* 1 to 19 in the hop of a switch, for a buzzer; 40 and up for a failed one */
    int state;               /* in the grasp table */
    bool valid;              /* false in a gap and while the filters settle; the motors are then 0 */
    myofit_real level[MYOFIT_CHANNELS]; /* from the calibrated rest (0) to the maximum (1) */
    myofit_real close_level, open_level;
    myofit_real piezo_level, slip; /* 0 without a sensor */
    myofit_real emg_level, piezo_delayed, u, drive, wrist_drive;
    myofit_real closure; /* estimated, from 0 (open) to 1 (shut) */
#endif
    int gesture;               /* after the vote: an index into MYOFIT_GESTURE_NAMES, or -1 */
    myofit_real gesture_speed; /* from 0 to 1 */
#if MYOFIT_GESTURES
    myofit_real probabilities[MYOFIT_GESTURES]; /* of the latest decision, before the vote */
#endif
} myofit_frame;

/* Call before the first sample, and to start afresh. */
void myofit_reset(void);

/* Call MYOFIT_RATE_HZ times a second with one count for each channel, or NAN for a lost one.
 * Returns true if this sample completes a frame, and only then writes to `frame`. */
bool myofit_step(const myofit_real counts[MYOFIT_CHANNELS], myofit_frame *frame);

#ifdef __cplusplus
}
#endif

#endif
