/* Scalar C for shops with skipped steps and a calendar for each step, or with parallel machines:
 * the insertion scan, and an annealer.
 *
 * It has the kernels' tricks. A trial starts from the heads, a job that slides shares its prefix, a
 * machine has a cursor in its calendar, and a trial ends once it is settled or lost. Besides, a job
 * lists only the steps that it visits.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define INLINE static inline __attribute__((always_inline))

typedef struct {
    int n, m, machines, parallel, summed;
    int rows_between_looks;          /* at whether a trial is settled */
    const int *first_visit, *visits; /* job j has the (step, time) pairs from first_visit[j] on */
    const int *due;
    const int *first_machine;        /* of each step */
    const int *first_span, *spans;   /* (closes, opens) pairs; each step's end with one out of reach */
    int *order, *best;
} Shop;

INLINE int max(int a, int b) { return a > b ? a : b; }
INLINE int min(int a, int b) { return a < b ? a : b; }

/* A front has when each machine is free, and then the cursors. */
INLINE int front_size(const Shop *s, int parallel) { return s->machines * (parallel ? 1 : 2); }

INLINE int visit(const Shop *s, int *restrict front, int k, int time, int arrival, int parallel) {
    if (parallel) { /* Any that is free by `start` ends first; of those, the latest. */
        int low = s->first_machine[k], high = s->first_machine[k + 1], start = front[low], best = 0;
        for (int i = low + 1; i < high; i++) start = min(start, front[i]);
        start = max(start, arrival);
        for (int i = low; i < high; i++)
            best = max(best, front[i] <= start ? front[i] << 6 | (63 - (i - low)) : 0);
        return front[low + 63 - (best & 63)] = start + time;
    }
    int start = max(arrival, front[k]), end = start + time, *cursor = front + s->machines + k;
    for (const int *span = s->spans + *cursor; end > span[0]; span += 2, *cursor += 2)
        end += max(0, span[1] - max(start, span[0]));
    return front[k] = end;
}

INLINE int book(const Shop *s, int *restrict front, int job, int total, int parallel) {
    const int *at = s->visits + s->first_visit[job], *stop = s->visits + s->first_visit[job + 1];
    int end = 0;
    for (; at < stop; at += 2) end = visit(s, front, at[0], at[1], end, parallel);
    return s->summed ? total + max(0, end - s->due[job]) : max(total, end);
}

typedef struct {
    int *heads, *sums;
} Known;

static Known allocate(const Shop *s) {
    Known known = {calloc((s->n + 1) * 2 * s->machines, sizeof(int)), calloc(s->n + 1, sizeof(int))};
    if (!s->parallel) memcpy(known.heads + s->machines, s->first_span, s->m * sizeof(int));
    return known;
}

static void release(Known known) { free(known.heads), free(known.sums); }

INLINE void extend(const Shop *s, Known known, int from, int parallel) {
    for (int i = from, size = front_size(s, parallel); i < s->n; i++) {
        int *front = memcpy(known.heads + (i + 1) * size, known.heads + i * size, size * sizeof(int));
        known.sums[i + 1] = book(s, front, s->order[i], known.sums[i], parallel);
    }
}

/* Books the jobs from position i on, after the same jobs as in the heads. At most `to_beat`. */
INLINE int finish(const Shop *s, Known known, int *front, int i, int total, int to_beat, int parallel) {
    for (int joined = i, value = known.sums[s->n]; i < s->n && total < to_beat;) {
        int stop = min(s->n, i + s->rows_between_looks + (i - joined) / 4), earlier = 0, later = 0;
        while (i < stop && total < to_beat) total = book(s, front, s->order[i++], total, parallel);
        if (!s->summed && known.sums[i] == value) continue;
        const int *heads = known.heads + i * front_size(s, parallel);
        for (int k = 0; k < s->machines; k++) earlier |= front[k] < heads[k], later |= front[k] > heads[k];
        int whole = s->summed ? total + value - known.sums[i] : max(total, value);
        if (!earlier && (!later || (!parallel && whole >= to_beat))) return min(whole, to_beat);
    }
    return min(total, to_beat);
}

/* best[r] gets the least of the present value and the values with the job at r moved elsewhere. */
INLINE void scan_by(const Shop *s, int repeats, int parallel) {
    int n = s->n, size = front_size(s, parallel), front[size], trial[size], *order = s->order;
    Known known = allocate(s);
    for (int repeat = 0; repeat < repeats; repeat++) {
        extend(s, known, 0, parallel);
        for (int r = 0; r < n; r++) {
            int least = known.sums[n], prefix = known.sums[r];
            memcpy(front, known.heads + r * size, sizeof front);
            for (int j = r + 1; j < n; j++) {
                prefix = book(s, front, order[j], prefix, parallel);
                int total = book(s, memcpy(trial, front, sizeof front), order[r], prefix, parallel);
                least = finish(s, known, trial, j + 1, total, least, parallel);
            }
            for (int j = 0; j < r; j++) {
                memcpy(trial, known.heads + j * size, sizeof trial);
                int total = book(s, trial, order[r], known.sums[j], parallel);
                for (int i = j; i < r && total < least; i++) total = book(s, trial, order[i], total, parallel);
                least = finish(s, known, trial, r + 1, total, least, parallel);
            }
            s->best[r] = least;
        }
    }
    release(known);
}

void scan(const Shop *shop, int repeats) {
    const Shop own = *shop, *s = &own; /* No store can reach a copy, so it stays in registers. */
    s->parallel ? scan_by(s, repeats, 1) : scan_by(s, repeats, 0);
}

INLINE uint32_t below(uint64_t *state, uint64_t count) {
    *state ^= *state << 13, *state ^= *state >> 7, *state ^= *state << 17;
    return (*state >> 32) * count >> 32;
}

static double now(void) {
    struct timespec clock;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &clock);
    return clock.tv_sec + 1e-9 * clock.tv_nsec;
}

/* Random swaps and insertions, mostly within `reach`, from hot to cold. `best` gets the best order. */
int anneal(const Shop *shop, double seconds, double hot, double cold, int reach, int seed) {
    const Shop own = *shop, *s = &own;
    const int parallel = 0;
    int n = s->n, size = front_size(s, parallel), trial[size], moved[n], *order = s->order;
    uint64_t random = 0x9E3779B97F4A7C15u * (seed + 1);
    Known known = allocate(s);
    extend(s, known, 0, parallel);
    int least = known.sums[n];
    memcpy(s->best, order, sizeof moved);
    for (double started = now(), spent; (spent = (now() - started) / seconds) < 1;) {
        float temperature = hot * pow(cold / hot, spent);
        for (int step = 0; step < 256; step++) {
            int far = below(&random, 8) ? min(reach, n - 1) : n - 1, apart = 1 + below(&random, far);
            int low = below(&random, n - apart), high = low + apart, move = below(&random, 4);
            memcpy(moved + low, order + low + (move == 0), apart * sizeof(int));
            if (move == 1) memcpy(moved + low + 1, order + low, apart * sizeof(int));
            if (move != 0) moved[low] = order[high];
            if (move != 1) moved[high] = order[low];
            float chance = (1 + below(&random, 1 << 24)) / 16777216.0f;
            int to_beat = known.sums[n] + 1 - (int)(temperature * logf(chance)), total = known.sums[low];
            memcpy(trial, known.heads + low * size, sizeof trial);
            for (int i = low; i <= high && total < to_beat; i++) total = book(s, trial, moved[i], total, parallel);
            if (finish(s, known, trial, high + 1, total, to_beat, parallel) == to_beat) continue;
            memcpy(order + low, moved + low, (apart + 1) * sizeof(int));
            extend(s, known, low, parallel);
            if (known.sums[n] < least) least = known.sums[n], memcpy(s->best, order, sizeof moved);
        }
    }
    release(known);
    return least;
}
