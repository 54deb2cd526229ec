/* Simulated annealing for the makespan, as an example of an external program.
 *
 *     cc -O2 -o annealing examples/annealing.c -lm
 *     ./annealing INSTANCE SECONDS SEED
 *
 * It reads OR-Library's layout and prints each better job order on a line, numbered from 1,
 * and then its makespan.
 */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static int jobs, machines;
static long long *times, *free_at;
static uint64_t state;

/* From 0 to just under 1. Its own generator gives the same numbers on every machine. */
static double uniform(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 11) / 9007199254740992.0;
}

static int read_instance(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file || fscanf(file, "%d %d", &jobs, &machines) != 2) return 0;
    times = malloc(sizeof *times * jobs * machines);
    free_at = malloc(sizeof *free_at * machines);
    for (int i = 0; i < jobs * machines; i++)
        if (fscanf(file, "%*d %lld", &times[i]) != 1) return 0;
    return fclose(file) == 0;
}

static long long makespan(const int *order) {
    long long end = 0;
    memset(free_at, 0, sizeof *free_at * machines);
    for (int i = 0; i < jobs; i++) {
        end = 0;
        for (int k = 0; k < machines; k++)
            end = free_at[k] = (end > free_at[k] ? end : free_at[k]) + times[order[i] * machines + k];
    }
    return end;
}

static void move(int *order, int from, int to) {
    int job = order[from], step = from < to ? 1 : -1;
    for (int i = from; i != to; i += step) order[i] = order[i + step];
    order[to] = job;
}

static void print(const int *order, long long value) {
    for (int i = 0; i < jobs; i++) printf("%d%c", order[i] + 1, i + 1 < jobs ? ' ' : '\n');
    printf("makespan %lld\n", value);
    fflush(stdout);
}

int main(int count, char **arguments) {
    if (count != 4 || !read_instance(arguments[1])) {
        fprintf(stderr, "usage: annealing INSTANCE SECONDS SEED\n");
        return 2;
    }
    double limit = atof(arguments[2]), spent;
    state = strtoull(arguments[3], NULL, 10);

    int *order = malloc(sizeof *order * jobs);
    for (int i = 0; i < jobs; i++) order[i] = i;
    long long value = makespan(order), best = value;
    print(order, value); /* An answer at once, however short the limit. */
    double hottest = 0.2 * value / (jobs + machines);

    /* clock() counts CPU time, as the limit does. */
    while ((spent = (double)clock() / CLOCKS_PER_SEC) < limit) {
        double temperature = hottest * (1 - spent / limit);
        for (int trial = 0; trial < 16; trial++) {
            int from = uniform() * jobs, to = uniform() * jobs;
            move(order, from, to);
            long long moved = makespan(order);
            if (moved - value > -temperature * log(1 - uniform())) {
                move(order, to, from);
            } else if ((value = moved) < best) {
                best = value;
                print(order, best);
            }
        }
    }
    return 0;
}
