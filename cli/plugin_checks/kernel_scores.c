/* Checks of a kernel's scores. */
#include "kernel_sample.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CHANGES = 4 };

/* Visits every time of a short series, and about 60 of a long one. */
static int stride(int n_times) {
    return 1 + n_times / 60;
}

static void check_finite(cli_subject *subject, const cli_kernel_sample *sample, const char *data) {
    const int n = sample->n_times;
    for (int end = n; sample->kernel->block && end > 0; end -= stride(n)) {
        for (int start = end - 1; start >= 0; start -= stride(n)) {
            const double score = sample->kernel->block(sample->state, start, end);
            if (!isfinite(score)) {
                cli_fault(subject, "block(%d, %d) is %s on %s", start, end,
                          isnan(score) ? "NaN" : "infinite", data);
            }
        }
    }
    bool possible = !sample->whole_order;
    for (int i = 0; sample->whole_order && i < 8; i++) {
        int changes[MOST_CHANGES];
        const coshift_order order =
            cli_random_order(&subject->random, n, i == 0 ? 0 : MOST_CHANGES, changes);
        possible |= isfinite(cli_score(subject, sample, order, NULL, 0));
    }
    if (!possible) {
        cli_fault(subject, "score is -INFINITY for every order tried on %s", data);
    }
}

void cli_check_kernel_finite(cli_subject *subject) {
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    check_finite(subject, &sample, "an ordinary series");
    if (sample.kernel->destroy) {
        sample.kernel->destroy(sample.state);
    }
}

enum { AS_IT_IS, GAPS, EMPTY, CONSTANT, FLAT_STRETCH, ZEROS, OUTLIER, TWO_POINTS, N_FLAWS };

static double with_flaw(int flaw, const double *values, int t, int n_times) {
    switch (flaw) {
    case GAPS:
        return t < 2 || t % 7 == 0 || abs(t - n_times / 2) < 4 || t == n_times - 1 ? NAN
                                                                                   : values[t];
    case EMPTY:
        return NAN;
    case CONSTANT:
        return values[0];
    case FLAT_STRETCH:
        return t < n_times / 2 ? values[0] : values[t];
    case ZEROS:
        return 0;
    case OUTLIER:
        return t == n_times / 3 ? 1e12 : values[t];
    default:
        return values[t];
    }
}

static cs_table *flawed_table(cli_subject *subject, const cs_table *sound, int flaw) {
    const int n_times = flaw == TWO_POINTS ? 2 : (int)fmin(sound->n_times, CLI_SAMPLE_TIMES);
    cs_table *table = cli_blank_table(subject, 1, sound->n_dims, n_times);
    for (int dim = 0; dim < table->n_dims; dim++) {
        for (int t = 0; t < n_times; t++) {
            table->values[dim][t] = with_flaw(flaw, sound->values[dim], t, n_times);
        }
    }
    return table;
}

void cli_check_kernel_awkward(cli_subject *subject) {
    static const char *const flaws[N_FLAWS] = {
        "",
        "a series with missing values (NaN)",
        "a series with no values",
        "a constant series",
        "a series with a constant stretch",
        "a series of zeros",
        "a series with one huge outlier",
        "a series of two points",
    };
    const cs_table *sound = cli_sample(subject, CLI_SAMPLE_TIMES).table;
    cli_kernel_sample sample;
    for (int flaw = GAPS; flaw < N_FLAWS; flaw++) {
        if (cli_try_sample(subject, flawed_table(subject, sound, flaw), &sample)) {
            check_finite(subject, &sample, flaws[flaw]);
        }
    }
    for (int form = 0; form < CLI_N_FORMS; form++) {
        if (cli_try_sample(subject, cli_table_of_form(subject, form, CLI_SAMPLE_TIMES), &sample)) {
            check_finite(subject, &sample, cli_form_name(form));
        }
    }
}

static double *row_of(cli_subject *subject, const cli_kernel_sample *sample, int end, int first,
                      int count) {
    const coshift_rows *rows = cs_ability(subject->plugin->descriptor, COSHIFT_ROWS);
    const size_t size = (size_t)count * sizeof(double);
    double *out = cli_guarded(subject, &subject->arena, size, 0xff); /* NaN */
    rows->row(sample->state, end, first, count, out);
    cli_check_guard(subject, out, size, "a row");
    return out;
}

/* plain_state is of the same series, and its block gives the right answers. */
static void check_row(cli_subject *subject, const cli_kernel_sample *sample,
                      const void *plain_state, int end, const char *path) {
    const int count = end < COSHIFT_ROW_LIMIT ? end : COSHIFT_ROW_LIMIT;
    const int first = end - count;
    const double *row = row_of(subject, sample, end, first, count);
    for (int j = 0; j < count; j++) {
        const double plain = sample->kernel->block(plain_state, first + j, end);
        if (!(fabs(row[j] - plain) <= 1e-7 + 1e-9 * fabs(plain))) {
            cli_fault(subject, "row gives %.12g where block(%d, %d) gives %.12g (%s path)", row[j],
                      first + j, end, plain, path);
        }
    }
    for (int part = 0; part < 4; part++) {
        const int skipped = coshift_below(&subject->random, count);
        const int length = part == 0 ? 1 : 1 + coshift_below(&subject->random, count - skipped);
        const double *piece = row_of(subject, sample, end, first + skipped, length);
        for (int j = 0; j < length; j++) {
            if (piece[j] != row[skipped + j]) {
                cli_fault(subject,
                          "the cell (%d, %d) depends on first and count (%s path); build with "
                          "-ffp-contract=off and without -ffast-math",
                          first + skipped + j, end, path);
            }
        }
    }
}

static void check_rows(cli_subject *subject, const cli_kernel_sample *sample,
                       const void *plain_state) {
    static const char *const paths[] = {"portable", "AVX2", "AVX-512"};
    const int n = sample->n_times;
    for (int end = n; end > 0; end -= end > CLI_SAMPLE_TIMES ? 1 + n / 8 : 1) {
        check_row(subject, sample, plain_state, end, paths[subject->plugin->host.instructions]);
    }
}

void cli_check_kernel_rows(cli_subject *subject) {
    const coshift_instructions best = subject->loader.instructions;
    const coshift_random random = subject->random;
    cli_kernel_sample portable = {0};
    for (int path = COSHIFT_PORTABLE; path <= (int)best; path++) {
        subject->random = random; /* the same data on every path */
        subject->loader.instructions = (coshift_instructions)path;
        subject->plugin = cli_load_plugin(subject, COSHIFT_KERNEL);
        cli_kernel_sample sample = cli_sample(subject, COSHIFT_ROW_LIMIT + 90);
        portable = path == COSHIFT_PORTABLE ? sample : portable;
        check_rows(subject, &sample, portable.state);
        if (cli_try_sample(subject, flawed_table(subject, sample.table, GAPS), &sample)) {
            check_rows(subject, &sample, sample.state);
        }
    }
}

static uint64_t some_scores(cli_subject *subject, const void *job, int variant, int filler) {
    const cli_kernel_sample *sample = job;
    const coshift_rows *rows = cs_ability(subject->plugin->descriptor, COSHIFT_ROWS);
    coshift_random random = coshift_random_stream(subject->seed, (uint64_t)variant);
    uint64_t digest = 0;
    double out[COSHIFT_ROW_LIMIT];
    for (int i = 0; sample->kernel->block && i < 200; i++) {
        const int end = 1 + coshift_below(&random, sample->n_times);
        const int start = coshift_below(&random, end);
        const double score = sample->kernel->block(sample->state, start, end);
        digest = cli_digest(digest, &score, sizeof score);
        if (rows && i % 10 == 9) {
            const int count = (int)fmin(end - start, COSHIFT_ROW_LIMIT);
            memset(out, filler, sizeof out);
            rows->row(sample->state, end, start, count, out);
            digest = cli_digest(digest, out, (size_t)count * sizeof *out);
        }
    }
    int changes[MOST_CHANGES];
    coshift_order order = {0};
    for (int i = 0; i < 4; i++) {
        order = cli_random_order(&random, sample->n_times, MOST_CHANGES, changes);
        const double score =
            sample->whole_order ? cli_score(subject, sample, order, NULL, filler) : 0;
        digest = cli_digest(digest, &score, sizeof score);
    }
    if (cs_ability(subject->plugin->descriptor, COSHIFT_ESTIMATES)) {
        cs_arena arena = {0};
        const cli_estimate made = cli_estimate_of(subject, &arena, sample, order, 0.9);
        digest =
            cli_digest(digest, made.intervals, (size_t)made.n_intervals * sizeof *made.intervals);
        cs_arena_free(&arena);
    }
    return digest;
}

void cli_check_kernel_repeats(cli_subject *subject) {
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    cli_check_repeats(subject, some_scores, &sample);
    const uint64_t digest = some_scores(subject, &sample, 0, 0);
    cli_kernel_sample other;
    if (!cli_try_sample(subject, sample.table, &other) ||
        some_scores(subject, &other, 0, 0) != digest) {
        cli_fault(subject, "two states of one series give different answers");
    }
    cli_try_sample(subject, flawed_table(subject, sample.table, FLAT_STRETCH), &other);
    if (some_scores(subject, &sample, 0, 0) != digest) {
        cli_fault(subject, "making the state of one series changes the answers for another");
    }
}

void cli_check_kernel_threads(cli_subject *subject) {
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    cli_check_sharing(subject, some_scores, &sample);
}

void cli_check_kernel_tuning(cli_subject *subject) {
    const coshift_tuning *tuning = cs_ability(subject->plugin->descriptor, COSHIFT_TUNING);
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    const int count = tuning->n_candidates(sample.state);
    if (count <= 0) {
        cli_conclude(subject, CLI_SKIPPED, "with these options %s is fixed", tuning->parameter);
    }
    uint64_t *digests = CLI_NEW(subject, uint64_t, count);
    for (int candidate = 0; candidate < count; candidate++) {
        const double value = tuning->select(sample.state, candidate);
        if (!isfinite(value)) {
            cli_fault(subject, "candidate %d of %s is %g", candidate, tuning->parameter, value);
        }
        check_finite(subject, &sample,
                     cs_format(&subject->arena, "a series with %s = %g", tuning->parameter, value));
        if (sample.kernel->block && cs_ability(subject->plugin->descriptor, COSHIFT_ROWS)) {
            check_row(subject, &sample, sample.state, sample.n_times, "tuned");
        }
        digests[candidate] = some_scores(subject, &sample, 0, 0);
    }
    for (int candidate = count - 1; candidate >= 0; candidate--) {
        tuning->select(sample.state, candidate);
        if (some_scores(subject, &sample, 0, 0) != digests[candidate]) {
            cli_fault(subject, "candidate %d scores differently when it is selected again",
                      candidate);
        }
    }
}

/* By Jensen's inequality, a power inside the integral gives no more than the same power outside. */
void cli_check_kernel_tempering(cli_subject *subject) {
    const coshift_tempering *tempering = cs_ability(subject->plugin->descriptor, COSHIFT_TEMPERING);
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    if (!(tempering->tails > 0)) {
        cli_fault(subject, "tails is %g, and must be above 0, as COSHIFT_USUAL_TAILS is",
                  tempering->tails);
    }
    if (sample.whole_order || !tempering->set_power) {
        cli_conclude(subject, CLI_PASSED, "it applies no power itself");
    }
    const uint64_t untempered = some_scores(subject, &sample, 0, 0);
    const double outside = sample.kernel->block(sample.state, 0, sample.n_times) / 2;
    tempering->set_power(sample.state, 0.5);
    check_finite(subject, &sample, "a series at the power 0.5");
    const double inside = sample.kernel->block(sample.state, 0, sample.n_times);
    if (inside > outside + 1e-7 + 1e-9 * fabs(outside) || inside == 2 * outside) {
        cli_fault(subject, "a block that scores %g cannot score %g at the power 0.5", 2 * outside,
                  inside);
    }
    if (cs_ability(subject->plugin->descriptor, COSHIFT_ROWS)) {
        check_row(subject, &sample, sample.state, sample.n_times, "tempered");
    }
    tempering->set_power(sample.state, 1);
    if (some_scores(subject, &sample, 0, 0) != untempered) {
        cli_fault(subject, "the scores differ when the power is 1 again");
    }
}
