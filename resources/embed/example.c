/* Reads a line of counts for each sample on standard input, and writes a line of CSV for each frame.
 *
 *     cc -std=c99 -O2 *.c -lm -o example
 *     ./example < counts.csv
 *
 * Commas or spaces part the counts, and further columns are ignored. An empty cell or "nan" is a lost sample.
 * A first line of names is skipped, and so is a first column called time_s.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "myofit.h"

static bool parse(char *line, int skipped, myofit_real counts[MYOFIT_CHANNELS]) {
    bool more = true;
    for (int column = -skipped; column < MYOFIT_CHANNELS; column++) {
        char *end;
        double value = strtod(line, &end);
        if (!more || !strchr(", \t\r\n", *end)) return false;
        if (column >= 0) counts[column] = (myofit_real)(end == line ? (double)NAN : value);
        line = end + strspn(end, " \t\r\n");
        more = *line != '\0';
        line += *line == ',';
    }
    return true;
}

static void cell(bool heading, const char *name, double value) {
    if (heading)
        printf(",%s", name);
    else
        printf(",%.17g", value);
}

#define FIELD(name) cell(heading, #name, (double)frame->name)

static void print(bool heading, const myofit_frame *frame) {
#if MYOFIT_HAS_CONTROL
    FIELD(motor), FIELD(wrist_motor), FIELD(grasp), FIELD(cue), FIELD(state), FIELD(valid);
    FIELD(close_level), FIELD(open_level), FIELD(piezo_level), FIELD(slip);
    FIELD(emg_level), FIELD(piezo_delayed), FIELD(u), FIELD(drive), FIELD(wrist_drive), FIELD(closure);
#endif
#if MYOFIT_GESTURES
    FIELD(gesture), FIELD(gesture_speed);
    for (int g = 0; g < MYOFIT_GESTURES; g++) {
        char name[32];
        sprintf(name, "probability_%d", g);
        cell(heading, name, (double)frame->probabilities[g]);
    }
#endif
    putchar('\n');
}

int main(void) {
    static char line[8192];
    static myofit_frame frame;
    myofit_real counts[MYOFIT_CHANNELS];
    int skipped = 0;
    long samples = 0;

    myofit_reset();
    printf("time_s");
    print(true, &frame);
    for (long number = 1; fgets(line, sizeof line, stdin); number++) {
        if (!line[strspn(line, " \t\r\n")]) continue;
        if (parse(line, skipped, counts)) {
            samples++;
            if (!myofit_step(counts, &frame)) continue;
            printf("%.6f", (double)samples / MYOFIT_RATE_HZ);
            print(false, &frame);
        } else if (number == 1) {
            const char *names = line + strspn(line, "\xEF\xBB\xBF"); /* past UTF-8's mark */
            skipped = !strncmp(names, "time_s", strlen("time_s"));
        } else {
            fprintf(stderr, "Line %ld does not start with %d numbers.\n", number, MYOFIT_CHANNELS + skipped);
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
