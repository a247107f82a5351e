/* Checkpoints store this, so it must come out the same in every later release. That is why it takes
 * keys in any sequence and skips an option that is at its default: a new option leaves it alone. */
#include "run/analysis.h"

#include "config/options.h"

#include <coshift/random.h>

#include <string.h>

static uint64_t add_text(uint64_t hash, const char *text) {
    for (; text != NULL && *text != '\0'; text++) {
        hash = coshift_scramble(hash ^ (unsigned char)*text);
    }
    return coshift_scramble(hash);
}

static uint64_t add_number(uint64_t hash, double number) {
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return coshift_scramble(hash ^ (isnan(number) ? 1 : bits));
}

static uint64_t add_plugin(uint64_t hash, const cs_plugin *plugin) {
    const coshift_descriptor *descriptor = plugin->descriptor;
    uint64_t options = 0;
    for (const coshift_option *option = descriptor->options; option && option->name; option++) {
        const int count = cs_option_count(plugin->options, option->name);
        const char *first = cs_option_text(plugin->options, option->name, 0);
        if (count == 0 ||
            (count == 1 && option->default_value && strcmp(first, option->default_value) == 0)) {
            continue;
        }
        uint64_t each = add_text(0, option->name);
        for (int i = 0; i < count; i++) {
            each = add_text(add_text(each, cs_option_key(plugin->options, option->name, i)),
                            cs_option_text(plugin->options, option->name, i));
        }
        options += each;
    }
    return add_text(add_text(hash ^ options, descriptor->name), descriptor->version);
}

static uint64_t add_build(uint64_t hash, const cs_plugin *plugin) {
    return plugin->library.build != 0 ? coshift_scramble(hash ^ plugin->library.build) : hash;
}

uint64_t cs_analysis_builds(const cs_plan *plan) {
    uint64_t hash = add_build(add_build(0, plan->order_prior), plan->partition_prior);
    for (int k = 0; k < plan->kernels.count; k++) {
        hash = add_build(hash, plan->kernels.items[k].plugin);
    }
    for (int i = 0; i < plan->n_proposals; i++) {
        hash = add_build(hash, plan->proposals[i]);
    }
    return hash;
}

uint64_t cs_analysis_fingerprint(const cs_plan *plan, const cs_table *table, coshift_task task,
                                 bool with_limit) {
    const cs_settings *s = &plan->settings;
    const double numbers[] = {task,
                              s->chains,
                              s->warmup,
                              s->draws,
                              s->thin,
                              with_limit ? s->max_sweeps : 0,
                              s->temperatures,
                              (double)s->seed,
                              s->pruning,
                              table->n_dims,
                              s->min_block_length,
                              table->n_history};
    uint64_t hash = 0;
    for (int i = 0; i < CS_COUNT(numbers); i++) {
        hash = add_number(hash, numbers[i]);
    }
    if (s->sharing.mode != CS_SHARING_STRICT) {
        hash = add_number(add_number(hash, s->sharing.mode), s->sharing.lag);
        hash = add_number(add_number(hash, s->sharing.uptake), s->sharing.private_rate);
    }
    hash = s->temper != 1 ? add_number(hash, s->temper) : hash;
    hash = s->thinning ? hash : add_text(hash, "no thinning");
    for (int k = 0; k < plan->kernels.count; k++) {
        const cs_candidate *candidate = &plan->kernels.items[k];
        hash = add_plugin(hash, candidate->plugin);
        if (plan->kernels.automatic) {
            hash = add_number(add_number(hash, candidate->handicap), candidate->domain);
        }
    }
    hash = add_plugin(hash, plan->order_prior);
    hash = add_plugin(hash, plan->partition_prior);
    for (int i = 0; i < plan->n_proposals; i++) {
        hash = add_plugin(hash, plan->proposals[i]);
    }
    for (int t = 0; t < table->n_times; t++) {
        hash = add_text(hash, table->time_labels[t]);
    }
    for (int row = 0; row < table->n_series * table->n_dims; row++) {
        hash = add_text(hash, table->names[row / table->n_dims]);
        for (int t = 0; t < table->n_times; t++) {
            hash = add_number(hash, table->values[row][t]);
        }
    }
    return with_limit ? hash : hash ^ cs_analysis_builds(plan);
}
