/* The inner loops of kernels/queues in scalar C, with the same tricks and some of their own.
 *
 * Steps are built for their number of machines, so that those stay in registers. They leave out
 * skips, setups and closed time, which the kernels test for.
 */
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16") for
#define LANES 16
#define NEVER (1 << 30)

INLINE int max(int a, int b) { return a > b ? a : b; }
INLINE int min(int a, int b) { return a < b ? a : b; }

/* The makespans of `ways` orders at once, where later steps take jobs as they arrive. */
INLINE void schedule(int n, int m, int units, int ways, int bits, const int *times,
                     const int *orders, int *values) {
    int streams[ways][units + n], high = -(1 << bits);
    for (int w = 0; w < ways; w++) memcpy(streams[w] + units, orders + w * n, n * sizeof(int));
    for (int step = 0; step < m; step++, times += n + 1) {
        int free[2][5] = {0}, latest[2][5] = {0};
        for (int i = 0; i < n; i++)
            UNROLLED (int w = 0; w < ways; w++) {
                int key = streams[w][units + i], job = key & ~high;
                int end = max(key & high, free[w][0]) + times[job], passing = end | job;
                UNROLLED (int k = 1; k < units; k++) {
                    free[w][k - 1] = min(end, free[w][k]), end = max(end, free[w][k]);
                    latest[w][k - 1] = min(passing, latest[w][k]), passing = max(passing, latest[w][k]);
                }
                free[w][units - 1] = end, latest[w][units - 1] = passing;
                streams[w][i + 1] = latest[w][0];
            }
        UNROLLED (int w = 0; w < ways; w++) {
            UNROLLED (int k = 1; k < units; k++) streams[w][n + k] = latest[w][k];
            values[w] = free[w][units - 1] >> bits;
        }
    }
}

void arrivals(int n, int m, int units, int ways, int bits, int repeats, const int *times,
              const int *orders, int *values) {
    while (repeats--)
        for (int at = 0; at < LANES; at += ways) {
            if (units == 3 && ways == 1) schedule(n, m, 3, 1, bits, times, orders + at * n, values + at);
            if (units == 3 && ways == 2) schedule(n, m, 3, 2, bits, times, orders + at * n, values + at);
            if (units == 5 && ways == 1) schedule(n, m, 5, 1, bits, times, orders + at * n, values + at);
            if (units == 5 && ways == 2) schedule(n, m, 5, 2, bits, times, orders + at * n, values + at);
        }
}

INLINE void add_head(int m, const int *job, const int *old, int *new) {
    for (int k = 0, done = 0; k < m; k++) new[k] = done = max(done, old[k]) + job[k];
}

INLINE void add_tail(int m, const int *job, const int *old, int *new) {
    for (int k = m - 1, done = 0; k >= 0; k--) new[k] = done = max(done, old[k]) + job[k];
}

/* The best makespans with each of `ways` newcomers. One alone stops once it cannot win. */
INLINE void insert(int gaps, int m, int ways, const int *times, const int *jobs, int **heads,
                   int **tails, int *least) {
    int best[4] = {NEVER, NEVER, NEVER, NEVER};
    for (int gap = 0; gap < gaps; gap++) {
        int done[4] = {0}, value[4] = {0};
        for (int k = 0; k < m && (ways > 1 || value[0] < best[0]); k++)
            UNROLLED (int w = 0; w < ways; w++) {
                done[w] = max(done[w], heads[gap][k]) + times[jobs[w] * m + k];
                value[w] = max(value[w], done[w] + tails[gap][k]);
            }
        UNROLLED (int w = 0; w < ways; w++) best[w] = min(best[w], value[w]);
    }
    UNROLLED (int w = 0; w < ways; w++) least[w * LANES] = best[w];
}

/* least[b][a]: the line without its job at first + a, or whole if a is `taken`, with newcomer b. */
void trades(int n, int m, int first, int taken, int ways, int repeats, const int *times,
            const int *line, const int *newcomers, int *least) {
    int rows[3][n + 1][m], *heads[n + 1], *tails[n + 1];
    while (repeats--) {
        memset(rows[0][0], 0, m * sizeof(int)), memset(rows[1][n], 0, m * sizeof(int));
        for (int i = 0; i < n; i++) {
            add_head(m, times + line[i] * m, rows[0][i], rows[0][i + 1]);
            add_tail(m, times + line[n - 1 - i] * m, rows[1][n - i], rows[1][n - 1 - i]);
        }
        for (int a = 0; a <= taken; a++) {
            int out = a < taken ? first + a : n, gaps = n + (a == taken), b = 0;
            for (int gap = 0; gap < gaps; gap++) {
                heads[gap] = rows[gap <= out ? 0 : 2][gap];
                if (gap > out) add_head(m, times + line[gap] * m, heads[gap - 1], heads[gap]);
            }
            for (int gap = gaps - 1; gap >= 0; gap--) {
                tails[gap] = a == taken ? rows[1][gap] : gap >= out ? rows[1][gap + 1] : rows[2][gap];
                if (a < taken && gap < out) add_tail(m, times + line[gap] * m, tails[gap + 1], tails[gap]);
            }
            for (; ways == 4 && b + 4 <= taken; b += 4)
                insert(gaps, m, 4, times, newcomers + b, heads, tails, least + b * LANES + a);
            if (ways == 4 && b + 3 == taken)
                insert(gaps, m, 3, times, newcomers + b, heads, tails, least + b * LANES + a), b += 3;
            for (; b < taken; b++)
                insert(gaps, m, 1, times, newcomers + b, heads, tails, least + b * LANES + a);
        }
    }
}

/* Sweeps, as in critical.py. Job n ends each queue. */
typedef struct {
    int n, goal, *heads, *tails, *nexts, free[5], waiting[5];
    const int *times, *later;
    const float *noise;
    float scale, temperature;
    uint64_t random;
} Step;

INLINE int below(Step *s, int count) {
    uint64_t bits = s->random += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return ((bits ^ bits >> 31) >> 1 & 0x7FFFFFFF) * count >> 31;
}

INLINE float penalty(const Step *s, int length) {
    float base = __builtin_fmaxf(1 + (length - s->goal) * s->scale, 0), square = base * base;
    return square * square * (square * square);
}

INLINE int put_before(const Step *s, const int *jobs, int count, int tail, float *energy) {
    float own[2];
    UNROLLED (int place = 1; place >= 0; place--) {
        int job = jobs[place];
        if (place < count) tail = max(tail, s->later[job]) + s->times[job];
        own[place] = penalty(s, (place < count ? tail : s->tails[job]) + s->heads[job]);
    }
    *energy = own[1] + own[0];
    return tail;
}

INLINE int draw(Step *s, const float *energies) {
    const float *noise = s->noise + below(s, 4096);
    float noisy[LANES], least = 1e38;
    int bits = 0;
    UNROLLED (int l = 0; l < LANES; l++)
        least = __builtin_fminf(least, noisy[l] = energies[l] - noise[l] * s->temperature);
    UNROLLED (int l = 0; l < LANES; l++) bits |= (noisy[l] <= least) << l;
    return __builtin_ctz(bits);
}

INLINE int link(Step *s, int job, int rest) {
    if (job == s->n) return rest;
    s->nexts[job] = rest, s->tails[job] = max(s->tails[rest], s->later[job]) + s->times[job];
    return job;
}

INLINE void exchange(Step *s, int one, int two) {
    int a = s->waiting[one], b = s->waiting[two], *next = s->nexts;
    int run_a[] = {a, next[a], next[next[a]]}, run_b[] = {b, next[b], next[next[b]]};
    float energies[LANES], own_a, own_b;
    UNROLLED (int l = 0; l < 9; l++) { /* Crossed shapes share the penalties of their jobs. */
        int tail_a = put_before(s, run_a, l / 3, s->tails[run_b[l % 3]], &own_a);
        int tail_b = put_before(s, run_b, l % 3, s->tails[run_a[l / 3]], &own_b);
        float own = own_a + own_b;
        energies[l] = own + penalty(s, s->free[one] + tail_b) + penalty(s, s->free[two] + tail_a);
        if (l + 9 < LANES)
            energies[l + 9] = own + penalty(s, s->free[one] + tail_a) + penalty(s, s->free[two] + tail_b);
    }
    int shape = draw(s, energies), from_a = shape % 9 / 3, from_b = shape % 3;
    a = run_b[from_b], b = run_a[from_a];
    while (from_a--) a = link(s, run_a[from_a], a);
    while (from_b--) b = link(s, run_b[from_b], b);
    s->waiting[one] = shape < 9 ? b : a, s->waiting[two] = shape < 9 ? a : b;
}

INLINE void overtake(Step *s, int unit) {
    int first = s->waiting[unit], second = s->nexts[first], rest = s->nexts[second];
    int orders[2][2] = {{first, second}, {second, first}};
    float both[2], energies[LANES];
    UNROLLED (int changed = 0; changed < 2; changed++) {
        int tail = put_before(s, orders[changed], 2, s->tails[rest], both + changed);
        both[changed] += penalty(s, s->free[unit] + tail);
    }
    UNROLLED (int l = 0; l < LANES; l++) energies[l] = both[l >= 9];
    if (draw(s, energies) >= 9) s->waiting[unit] = link(s, second, link(s, first, rest));
}

INLINE void sweep_step(Step *s, int count, int *turns, int *units) {
    for (int done = 0; done < s->n;) {
        int unit = 0, earliest = NEVER;
        UNROLLED (int k = 0; k < count; k++) {
            int job = s->waiting[k], start = job < s->n ? max(s->free[k], s->heads[job]) : NEVER;
            unit = start < earliest ? k : unit, earliest = min(start, earliest);
        }
        for (int try = 0; try < 2; try++) {
            int other = below(s, count);
            other == unit ? overtake(s, unit) : exchange(s, unit, other);
        }
        int job = s->waiting[unit];
        if (job == s->n) continue;
        s->free[unit] = s->heads[job] = max(s->free[unit], s->heads[job]) + s->times[job];
        s->waiting[unit] = s->nexts[job], units[job] = unit, turns[done++] = job;
    }
}

/* Goes on from `plan`, `best` and `random`, and renews all three. */
void sweeps(int n, int m, int count, int repeats, float scale, float temperature, const int *times,
            const float *noise, int *plan, int *best, uint64_t *random) {
    int heads[n + 1], tails[m + 1][n + 1], nexts[m][n + 1], firsts[m][5];
    Step s = {n, .heads = heads, .noise = noise, .scale = scale, .temperature = temperature, *random};
    memset(tails, 0, sizeof tails);
    while (repeats--) {
        for (int step = m - 1; step >= 0; step--) {
            s.times = times + step * (n + 1), s.nexts = nexts[step], s.nexts[n] = n;
            s.tails = tails[step], s.later = tails[step + 1];
            for (int unit = 0; unit < count; unit++) firsts[step][unit] = n;
            for (int turn = n - 1; turn >= 0; turn--) {
                int job = plan[step * n + turn], *first = firsts[step] + plan[(m + step) * n + job];
                *first = link(&s, job, *first);
            }
        }
        memset(heads, 0, sizeof heads), s.goal = *best;
        for (int step = 0; step < m; step++) {
            s.times = times + step * (n + 1), s.nexts = nexts[step];
            s.tails = tails[step], s.later = tails[step + 1];
            memset(s.free, 0, sizeof s.free), memcpy(s.waiting, firsts[step], sizeof s.waiting);
            if (count == 3) sweep_step(&s, 3, plan + step * n, plan + (m + step) * n);
            if (count == 5) sweep_step(&s, 5, plan + step * n, plan + (m + step) * n);
        }
        int value = 0;
        for (int job = 0; job < n; job++) value = max(value, heads[job]);
        *best = min(*best, value);
    }
    *random = s.random;
}
