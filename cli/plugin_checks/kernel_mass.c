/* Checks that a kernel's marginal is a normalised density or mass. One series holds every node of
 * an integral, each after the same anchor, so that whatever the kernel learns from the series as a
 * whole is the same for all of them. */
#include "kernel_sample.h"

enum { REALS, POSITIVES, FRACTIONS, COUNTS, N_SUPPORTS };
enum { N_TIMES = 2000, FIRST_NODE = 101, HALF_NODES = 116, MOST_COUNT = 79 };
static const double tolerance = 0.02;

typedef struct rule {
    int n_nodes;
    double values[2 * HALF_NODES + 1];
    double widths[2 * HALF_NODES + 1];
    double anchor;
} rule;

typedef enum finding { REFUSED, RIGHT, BY_LENGTH, UNCLEAR, WRONG } finding;

typedef struct outcome {
    finding found;
    double alone;  /* the mass of a block of one value */
    double second; /* that of a second value, given the first */
} outcome;

static double onto_support(int support, double x) {
    return support == REALS ? x : support == POSITIVES ? exp(x) : 1 / (1 + exp(-x));
}

/* Even in asinh(x), which resolves every scale about the anchor. */
static rule continuous_rule(int support, double centre) {
    const double unit = support == REALS ? 1e-3 : 0.05;
    const double step = support == REALS ? 0.125 : 0.055;
    rule made = {.n_nodes = 2 * HALF_NODES + 1, .anchor = onto_support(support, centre)};
    for (int i = 0; i < made.n_nodes; i++) {
        const double u = (i - HALF_NODES) * step;
        const double y = onto_support(support, centre + unit * sinh(u));
        const double slope = support == REALS ? 1 : support == POSITIVES ? y : y * (1 - y);
        made.values[i] = y;
        made.widths[i] = slope * unit * cosh(u) * step;
    }
    return made;
}

static rule counting_rule(int most) {
    rule made = {.n_nodes = most + 1, .anchor = 1};
    for (int i = 0; i <= most; i++) {
        made.values[i] = i;
        made.widths[i] = 1;
    }
    return made;
}

static int time_of(int node) {
    return FIRST_NODE + 2 * node;
}

/* The last node comes twice, with different pasts. */
static bool try_rule(cli_subject *subject, int support, const rule *nodes, double factor,
                     cli_kernel_sample *sample) {
    cs_table *table = cli_blank_table(subject, 1, 1, N_TIMES);
    double *y = table->values[0];
    coshift_random random = coshift_random_stream(subject->seed, 2);
    for (int t = 0; t < N_TIMES; t++) {
        y[t] = support == COUNTS ? t % 32 > 0 : onto_support(support, coshift_normal(&random));
    }
    for (int i = 0; i <= nodes->n_nodes; i++) {
        const int t = i < nodes->n_nodes ? time_of(i) : N_TIMES / 2;
        y[t - 1] = nodes->anchor;
        y[t] = nodes->values[cs_min(i, nodes->n_nodes - 1)];
    }
    for (int t = 0; t < N_TIMES; t++) {
        y[t] *= factor;
    }
    return cli_try_sample(subject, table, sample);
}

/* The log density at t, in a block that has `before` earlier values. */
static double log_density(const cli_subject *subject, const cli_kernel_sample *sample, int t,
                          int before) {
    const coshift_density *density = cs_ability(subject->plugin->descriptor, COSHIFT_DENSITY);
    return sample->kernel->block(sample->state, t - before, t + 1) -
           (before > 0 ? sample->kernel->block(sample->state, t - before, t) : 0) +
           (density ? density->log_jacobian(sample->state, t, t + 1) : 0);
}

static bool differ(double a, double b) {
    return !(fabs(a - b) <= 1e-4 * (1 + fabs(a)));
}

typedef struct mass {
    double total;
    double beyond; /* a generous guess at the share that lies past the nodes */
    bool resolved;
} mass;

static mass integrate(const cli_subject *subject, const cli_kernel_sample *sample, int support,
                      const rule *nodes, int before) {
    double halves[2] = {0};
    double first = 0;
    double last = 0;
    for (int i = 0; i < nodes->n_nodes; i++) {
        last = nodes->widths[i] * exp(log_density(subject, sample, time_of(i), before));
        first = i == 0 ? last : first;
        halves[i % 2] += last;
    }
    const double total = halves[0] + halves[1];
    const bool local = !differ(log_density(subject, sample, time_of(nodes->n_nodes - 1), before),
                               log_density(subject, sample, N_TIMES / 2, before));
    if (support == COUNTS) {
        return (mass){total, nodes->n_nodes > MOST_COUNT ? 2 * MOST_COUNT * last / total : 0,
                      local};
    }
    return (mass){total, 16 * (first + last) / total,
                  local && fabs(halves[0] - halves[1]) < tolerance * total};
}

static finding judge(mass found) {
    if (!found.resolved) {
        return UNCLEAR;
    }
    if (found.total > 1 + tolerance) {
        return WRONG;
    }
    if (!(found.beyond < 0.25)) {
        return UNCLEAR;
    }
    return found.total * (1 + found.beyond) < 1 - tolerance ? WRONG : RIGHT;
}

/* Whether it standardises without saying by how much. */
static bool hides_units(cli_subject *subject, const cli_kernel_sample *sample, int support,
                        const rule *nodes) {
    cli_kernel_sample doubled;
    return support <= POSITIVES && !cs_ability(subject->plugin->descriptor, COSHIFT_DENSITY) &&
           try_rule(subject, support, nodes, 2, &doubled) &&
           !differ(sample->kernel->block(sample->state, 0, N_TIMES),
                   sample->kernel->block(doubled.state, 0, N_TIMES));
}

/* Where the prior depends on a block's length, a second value's mass is a ratio of two densities of
 * the first, and so varies with the anchor. A missing constant does not. */
static bool varies_with_anchor(cli_subject *subject, int support, rule nodes, double total) {
    if (support == COUNTS) {
        nodes.anchor = 0;
    } else {
        nodes = continuous_rule(support, support == REALS ? 300 : 1);
    }
    cli_kernel_sample sample;
    if (!try_rule(subject, support, &nodes, 1, &sample)) {
        return false;
    }
    const mass moved = integrate(subject, &sample, support, &nodes, 1);
    return moved.resolved && fabs(moved.total / total - 1) > tolerance / 2;
}

static outcome weigh(cli_subject *subject, int support) {
    rule nodes = support == COUNTS ? counting_rule(MOST_COUNT) : continuous_rule(support, 0);
    cli_kernel_sample sample;
    while (!try_rule(subject, support, &nodes, 1, &sample)) {
        if (support != COUNTS || --nodes.n_nodes < 2) {
            return (outcome){.found = REFUSED};
        }
    }
    mass alone = integrate(subject, &sample, support, &nodes, 0);
    mass second = integrate(subject, &sample, support, &nodes, 1);
    if (isnan(alone.total + second.total)) {
        return (outcome){.found = REFUSED};
    }
    if (hides_units(subject, &sample, support, &nodes)) {
        /* The unknown unit is a factor in both masses. */
        alone.resolved = alone.resolved && second.resolved && second.beyond < tolerance;
        alone.total /= second.total;
        second.total = 1;
    }
    finding findings[] = {judge(alone), judge(second)};
    if (findings[0] == RIGHT && findings[1] == WRONG &&
        varies_with_anchor(subject, support, nodes, second.total)) {
        findings[1] = BY_LENGTH;
    }
    return (outcome){findings[0] > findings[1] ? findings[0] : findings[1], alone.total,
                     second.total};
}

void cli_check_kernel_mass(cli_subject *subject) {
    static const char *const names[N_SUPPORTS] = {"real numbers", "positive numbers", "fractions",
                                                  "counts"};
    if (cs_ability(subject->plugin->descriptor, COSHIFT_WHOLE_ORDER)) {
        cli_conclude(subject, CLI_SKIPPED, "it scores whole orders");
    }
    if (!cli_takes_dimensions(subject, 1)) {
        cli_conclude(subject, CLI_SKIPPED, "it takes no series of one dimension");
    }
    outcome outcomes[N_SUPPORTS];
    int widest = -1;
    for (int support = N_SUPPORTS - 1; support >= 0; support--) { /* the cheapest first */
        outcomes[support] = weigh(subject, support);
        if (outcomes[support].found == RIGHT) {
            return;
        }
        widest = outcomes[support].found != REFUSED ? support : widest;
    }
    if (widest < 0) {
        cli_conclude(subject, CLI_SKIPPED, "it refuses the series that hold the integrals");
    }
    /* A kernel that refuses negative values may be for counts, and merely tolerate others. */
    const bool may_count = widest != REALS && widest != COUNTS && outcomes[COUNTS].found != REFUSED;
    if (outcomes[widest].found == BY_LENGTH || (may_count && outcomes[COUNTS].found == BY_LENGTH)) {
        cli_conclude(subject, CLI_SKIPPED,
                     "one value has mass 1, but the first of two has another law, which is right "
                     "only if the prior depends on a block's length");
    }
    if (outcomes[widest].found == UNCLEAR || (may_count && outcomes[COUNTS].found == UNCLEAR)) {
        cli_conclude(subject, CLI_SKIPPED,
                     "its marginal is too wide or too narrow to integrate, or depends on the time "
                     "or on values outside the block");
    }
    cli_fault(subject,
              "over the %s, a block of one value has mass %.3g, and a second value given the first "
              "has %.3g%s; both must be 1. Look for a constant missing from the prior or the "
              "density, or a tempered likelihood",
              names[widest], outcomes[widest].alone, outcomes[widest].second,
              may_count ? cs_format(&subject->arena, " (over the counts, %.3g and %.3g)",
                                    outcomes[COUNTS].alone, outcomes[COUNTS].second)
                        : "");
}
