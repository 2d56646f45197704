/* What is measured in a window (dsp/gestures/features.py). Each feature is a run of one value an input. */
#include "myofit_stages.h"

#if MYOFIT_GESTURES

enum { N = MODEL_WINDOW };

#if FEATURE_SET == FEATURE_SET_DEFAULT

enum { MOST_SWEEPS = 30 };

typedef real matrix[INPUTS][INPUTS];

/* A sample, or with `steps` its difference from the one before. */
static real term(const real x[N], int i, bool steps) { return steps ? (i ? x[i] - x[i - 1] : 0) : x[i]; }

static void turn(real *a, real *b, real cosine, real sine) {
    real first = *a;
    *a = cosine * first - sine * *b;
    *b = sine * first + cosine * *b;
}

/* Jacobi's method: leaves the eigenvalues on the diagonal, and their vectors in the columns of `vectors`. */
static void diagonalise(matrix m, matrix vectors) {
    bool turned = true;
    for (int i = 0; i < INPUTS; i++)
        for (int j = 0; j < INPUTS; j++) vectors[i][j] = i == j;
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = false;
        for (int p = 0; p < INPUTS; p++)
            for (int q = p + 1; q < INPUTS; q++) {
                if (magnitude(m[p][q]) <= EPSILON * (magnitude(m[p][p]) + magnitude(m[q][q]))) continue;
                real theta = (m[q][q] - m[p][p]) / (2 * m[p][q]);
                real tangent = (theta < 0 ? -1 : 1) / (magnitude(theta) + MATH(sqrt)(theta * theta + 1));
                real cosine = 1 / MATH(sqrt)(tangent * tangent + 1), sine = tangent * cosine;
                for (int k = 0; k < INPUTS; k++) turn(&m[k][p], &m[k][q], cosine, sine);
                for (int k = 0; k < INPUTS; k++) turn(&m[p][k], &m[q][k], cosine, sine);
                for (int k = 0; k < INPUTS; k++) turn(&vectors[k][p], &vectors[k][q], cosine, sine);
                m[p][q] = m[q][p] = 0;
                turned = true;
            }
    }
}

/* Writes the upper triangle of the logarithm of the whitened covariance, and returns where it ends. */
static real *log_covariance(real window[INPUTS][N], bool steps, real *out) {
    static matrix m, other;
    real logarithms[INPUTS], trace = 0;
    for (int a = 0; a < INPUTS; a++)
        for (int b = a; b < INPUTS; b++) {
            real sum = 0;
            for (int i = 0; i < N; i++) sum += term(window[a], i, steps) * term(window[b], i, steps);
            m[a][b] = m[b][a] = sum;
        }
    memset(other, 0, sizeof other);
    for (int a = 0; a < INPUTS; a++)
        for (int b = 0; b < INPUTS; b++)
            for (int k = 0; k < INPUTS; k++) other[a][b] += MODEL_WHITENING[steps][a][k] * m[k][b];
    memset(m, 0, sizeof m);
    for (int a = 0; a < INPUTS; a++)
        for (int b = 0; b < INPUTS; b++)
            for (int k = 0; k < INPUTS; k++) m[a][b] += other[a][k] * MODEL_WHITENING[steps][k][b];

    diagonalise(m, other);
    for (int k = 0; k < INPUTS; k++) trace += m[k][k];
    for (int k = 0; k < INPUTS; k++) logarithms[k] = MATH(log)(m[k][k] + (RIDGE / INPUTS * trace + (real)1e-9));
    for (int a = 0; a < INPUTS; a++)
        for (int b = a; b < INPUTS; b++, out++) {
            *out = 0;
            for (int k = 0; k < INPUTS; k++) *out += other[a][k] * logarithms[k] * other[b][k];
        }
    return out;
}

static void log_band_powers(real window[INPUTS][N], real *out) {
    real total = 0;
    memset(out, 0, INPUTS * BANDS * sizeof *out);
    for (int c = 0; c < INPUTS; c++)
        for (int bin = 0; bin <= N / 2; bin++) {
            if (BAND_OF_BIN[bin] < 0) continue;
            real even = 0, odd = 0;
            for (int i = 0, phase = 0; i < N; i++, phase += phase + bin < N ? bin : bin - N) {
                even += window[c][i] * COSINES[phase];
                odd += window[c][i] * SINES[phase];
            }
            out[c * BANDS + BAND_OF_BIN[bin]] += even * even + odd * odd;
            total += even * even + odd * odd;
        }
    real quiet = BAND_FLOOR / (INPUTS * BANDS) * total + MODEL_FLOOR * MODEL_FLOOR;
    for (int i = 0; i < INPUTS * BANDS; i++) out[i] = MATH(log)(out[i] + quiet);
}

void myofit_features(real window[INPUTS][N], real features[FEATURES]) {
    for (int c = 0; c < INPUTS; c++) {
        real size = 0, length = 0;
        for (int i = 0; i < N; i++) {
            size += magnitude(window[c][i]);
            length += magnitude(term(window[c], i, true));
        }
        features[c] = MATH(log)(size / N + MODEL_FLOOR);
        features[INPUTS + c] = MATH(log)(length / N + MODEL_FLOOR);
    }
    log_band_powers(window, features + 2 * INPUTS);
    log_covariance(window, true, log_covariance(window, false, features + (2 + BANDS) * INPUTS));
}

#elif FEATURE_SET == FEATURE_SET_CLASSIC

void myofit_features(real window[INPUTS][N], real features[FEATURES]) {
    for (int c = 0; c < INPUTS; c++) {
        const real *x = window[c];
        real cubes = 0, squares = 0, length = 0, square_steps = 0, enhanced = 0;
        int turns = 0, crossings = 0;
        for (int i = 0; i < N; i++) {
            real step = i ? x[i] - x[i - 1] : 0, root = MATH(sqrt)(magnitude(x[i]));
            bool in_middle = 5L * (i + 1) >= N && 5L * (i + 1) <= 4L * N;
            cubes += x[i] * x[i] * x[i];
            squares += x[i] * x[i];
            length += magnitude(step);
            square_steps += step * step;
            turns += i > 1 && step * (x[i - 1] - x[i - 2]) < 0;
            crossings += i && x[i] * x[i - 1] < 0;
            enhanced += in_middle ? root * MATH(sqrt)(root) : root;
        }
        const real values[] = {
            magnitude(cubes / N), turns, crossings, MATH(sqrt)(squares / N), length,
            MATH(log10)(MATH(sqrt)(square_steps) + MODEL_FLOOR), length / N, enhanced / N,
        };
        for (int k = 0; k < FEATURES / INPUTS; k++) features[k * INPUTS + c] = values[k];
    }
}

#else

static real mean_size(const real *x, int count) {
    real sum = 0;
    for (int i = 0; i < count; i++) sum += magnitude(x[i]);
    return sum / count + MODEL_FLOOR;
}

#if FEATURE_SET == FEATURE_SET_AMPLITUDE

void myofit_features(real window[INPUTS][N], real features[FEATURES]) {
    real total = 0;
    for (int c = 0; c < INPUTS; c++) {
        real size = mean_size(window[c], N);
        features[c] = MATH(log)(size);
        features[INPUTS + c] = MATH(sqrt)(size);
        total += features[2 * INPUTS + c] = size;
    }
    for (int c = 0; c < INPUTS; c++) features[2 * INPUTS + c] /= total;
}

#else /* the CNN's bins */

void myofit_features(real window[INPUTS][N], real features[FEATURES]) {
    for (int bin = 0; bin < BINS; bin++)
        for (int c = 0; c < INPUTS; c++)
            *features++ = MATH(log)(mean_size(window[c] + N % BINS + bin * (N / BINS), N / BINS));
}

#endif
#endif
#endif
