/* The model in plain C, cell by cell: the baseline that the engine is measured against.
 *
 * It is meant to be what a careful C programmer would write without changing the algorithm:
 * contiguous arrays, a fast generator (xoshiro256+), integer thresholds for chances, and one
 * exponential for each strain present in a group. It follows the `text` conventions, with the
 * fast strain as resident.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double influx, death_rate, energy_max, migration, epsilon, atp_max[2], atp_slope[2];
    int64_t group_max; /* 0 when well mixed */
    int64_t founders, max_groups, width; /* width: the room for cells in one group */
} Model;

typedef struct {
    double cell_steps, trials, size, fixed, size_if_fixed;
} Tally;

typedef struct { double energy; int strain; } Cell;
typedef struct { int size, fast; } Group;
typedef struct { Cell *cells; Group *groups; int n_groups; long size, fast; } Population;
typedef struct { uint64_t s[4]; } Random;

static inline uint64_t next(Random *r) {
    uint64_t *s = r->s, result = s[0] + s[3], t = s[1] << 17;
    s[2] ^= s[0]; s[3] ^= s[1]; s[1] ^= s[2]; s[0] ^= s[3];
    s[2] ^= t;
    s[3] = (s[3] << 45) | (s[3] >> 19);
    return result;
}

static inline long below(Random *r, long bound) {
    return (long)(((unsigned __int128)next(r) * (uint64_t)bound) >> 64);
}

static inline Cell *cells_of(const Model *m, const Population *p, int g) {
    return p->cells + (size_t)g * m->width;
}

static void split(const Model *m, Population *p, int g, Random *r) {
    while (m->group_max && p->groups[g].size >= m->group_max) {
        if (p->n_groups == m->max_groups) abort();
        int d = p->n_groups++;
        Group *parent = &p->groups[g], *daughter = &p->groups[d];
        Cell *from = cells_of(m, p, g), *to = cells_of(m, p, d);
        *daughter = (Group){0, 0};
        for (int leaving = parent->size / 2; leaving > 0; leaving--) {
            long i = below(r, parent->size);
            to[daughter->size++] = from[i];
            daughter->fast += from[i].strain;
            parent->fast -= from[i].strain;
            from[i] = from[--parent->size];
        }
        split(m, p, d, r);
    }
}

/* Remove each cell of a group with a chance, into `taken` if that is given. Return how many. */
static inline int thin(Group *group, Cell *cells, uint64_t threshold, Cell *taken, Random *r) {
    int size = group->size, before = size;
    for (int i = size - 1; i >= 0; i--)
        if (next(r) < threshold) {
            if (taken) *taken++ = cells[i];
            group->fast -= cells[i].strain;
            cells[i] = cells[--size];
        }
    group->size = size;
    return before - size;
}

static void remove_empty(const Model *m, Population *p) {
    p->size = p->fast = 0;
    for (int g = p->n_groups - 1; g >= 0; g--) {
        p->size += p->groups[g].size;
        p->fast += p->groups[g].fast;
        if (p->groups[g].size == 0 && g != --p->n_groups) {
            p->groups[g] = p->groups[p->n_groups];
            memcpy(cells_of(m, p, g), cells_of(m, p, p->n_groups), p->groups[g].size * sizeof(Cell));
        }
    }
}

static void step(const Model *m, Population *p, Cell *migrants, Random *shared, Tally *tally) {
    Random local = *shared, *r = &local; /* so that the state can stay in registers */
    const double food = m->influx / p->n_groups, energy_max = m->energy_max;
    for (int g = 0, fed = p->n_groups; g < fed; g++) {
        Group *group = &p->groups[g];
        Cell *cells = cells_of(m, p, g);
        int size = group->size, efficient = size - group->fast;
        double share = food / (efficient + m->epsilon * group->fast), gain[2] = {0, 0};
        if (efficient) gain[0] = m->atp_max[0] * (1 - exp(-m->atp_slope[0] * share));
        if (group->fast) gain[1] = m->atp_max[1] * (1 - exp(-m->atp_slope[1] * m->epsilon * share));
        for (int i = 0; i < size; i++)
            if ((cells[i].energy += gain[cells[i].strain]) > energy_max) {
                if (group->size == m->width) abort();
                cells[i].energy /= 2;
                cells[group->size++] = cells[i];
                group->fast += cells[i].strain;
            }
        if (m->group_max && group->size >= m->group_max) {
            Random lent = local;
            split(m, p, g, &lent);
            local = lent;
        }
    }
    const uint64_t dies = (uint64_t)ldexp(m->death_rate, 64);
    for (int g = 0; g < p->n_groups; g++) thin(&p->groups[g], cells_of(m, p, g), dies, NULL, r);
    remove_empty(m, p);

    long moving = 0;
    if (m->migration > 0) {
        const uint64_t moves = (uint64_t)ldexp(m->migration, 64);
        for (int g = 0; g < p->n_groups; g++)
            moving += thin(&p->groups[g], cells_of(m, p, g), moves, migrants + moving, r);
    }
    *shared = local;
    if (moving) {
        for (long i = 0; i < moving; i++) {
            int g = (int)below(shared, p->n_groups);
            if (p->groups[g].size == m->width) abort();
            cells_of(m, p, g)[p->groups[g].size++] = migrants[i];
            p->groups[g].fast += migrants[i].strain;
        }
        remove_empty(m, p);
        for (int g = 0, arrived = p->n_groups; g < arrived; g++)
            if (p->groups[g].size >= m->group_max) split(m, p, g, shared);
    }
    tally->cell_steps += p->size;
}

static Population allocate(const Model *m) {
    return (Population){.cells = malloc(m->max_groups * m->width * sizeof(Cell)),
                        .groups = calloc(m->max_groups, sizeof(Group))};
}

static void found(const Model *m, Population *p) {
    long each = m->group_max ? m->group_max / 2 : m->founders;
    for (long i = 0; i < m->founders; i++) {
        int g = (int)(i / each);
        cells_of(m, p, g)[p->groups[g].size++] = (Cell){m->energy_max / 2, 1};
        p->groups[g].fast++;
        p->n_groups = g + 1;
    }
    p->size = p->fast = m->founders;
}

static void copy_with_mutant(const Model *m, const Population *from, Population *to, Random *r) {
    long chosen = below(r, from->size);
    for (int g = 0; g < from->n_groups; g++) {
        int size = from->groups[g].size;
        to->groups[g] = from->groups[g];
        memcpy(cells_of(m, to, g), cells_of(m, from, g), size * sizeof(Cell));
        if (0 <= chosen && chosen < size) {
            cells_of(m, to, g)[chosen].strain = 0;
            to->groups[g].fast--;
        }
        chosen -= size;
    }
    to->n_groups = from->n_groups;
    to->size = from->size;
    to->fast = from->fast - 1;
}

/* One population: a burn-in, then trials with a wait of up to `longest_wait` steps before each. */
void invade(const Model *m, const uint64_t seed[4], int64_t burn_in, int64_t longest_wait,
            int64_t trials, Tally *tally) {
    Random r = {{seed[0], seed[1], seed[2], seed[3]}};
    Population residents = allocate(m), trial = allocate(m);
    Cell *migrants = malloc(m->max_groups * m->width * sizeof(Cell));
    found(m, &residents);
    for (long t = 0; t < burn_in && residents.size; t++) step(m, &residents, migrants, &r, tally);
    for (long k = 0; k < trials; k++) {
        for (long t = below(&r, longest_wait + 1); t > 0 && residents.size; t--)
            step(m, &residents, migrants, &r, tally);
        if (!residents.size) break;
        copy_with_mutant(m, &residents, &trial, &r);
        while (trial.fast > 0 && trial.fast < trial.size) step(m, &trial, migrants, &r, tally);
        tally->trials += 1;
        tally->size += residents.size;
        if (trial.size > 0 && trial.fast == 0) {
            tally->fixed += 1;
            tally->size_if_fixed += residents.size;
        }
    }
    free(residents.cells); free(residents.groups); free(trial.cells); free(trial.groups);
    free(migrants);
}
