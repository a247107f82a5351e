/* `plugins scores`: a kernel's log marginal for every block of every series, as CSV. */
#include "actions.h"

#include "model/model.h"

#include <coshift/kit/csv_text.h>

#include <stdio.h>

typedef struct scoring {
    cs_config config;
    cs_plan plan;
    cs_table table;
    cs_model model;
} scoring;

static void print_field(const char *text) {
    coshift_csv_text(stdout, text);
    putchar(',');
}

static coshift_status print_series(const cs_model *model, int index) {
    const coshift_series *series = model->panel->series[index];
    const cs_candidate *candidate = model->series[index].candidate;
    const void *state = model->series[index].state;
    for (int start = 0; start < model->n_times && !ferror(stdout); start++) {
        for (int end = start + 1; end <= model->n_times; end++) {
            print_field(series->name);
            printf("%d,%d,", start, end);
            print_field(series->time_labels[start]);
            print_field(series->time_labels[end - 1]);
            printf("%.17g,", candidate->kernel->block(state, start, end));
            if (candidate->density != NULL) {
                printf("%.17g", candidate->density->log_jacobian(state, start, end) + 0.0);
            }
            putchar('\n');
        }
        CS_TRY(cs_check_interrupt(model->context));
    }
    return COSHIFT_OK;
}

/* Scores that rest on a choice made out of sight could not be held against a formula. */
static coshift_status check_nothing_is_open(const cs_model *model) {
    const cs_candidate *kernel = &model->plan->kernels.items[0];
    if (model->whole_order != NULL) {
        return cs_fail(
            model->context, COSHIFT_BAD_CONFIG,
            "kernel %s does not score each regime by itself, so it has no such scores to print",
            kernel->name);
    }
    if (kernel->plugin->n_fits > 0) {
        const char *option = kernel->plugin->fits[0].declared->option;
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "a run would fit %s to the panel; fix it with --set kernel.%s=VALUE", option,
                       option);
    }
    for (int i = 0; kernel->tuning != NULL && i < model->n_series; i++) {
        if (kernel->tuning->n_candidates(model->series[i].state) > 0) {
            return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                           "a run would choose %s for each series; fix it with --set "
                           "kernel.%s=VALUE",
                           kernel->tuning->parameter, kernel->tuning->parameter);
        }
    }
    return COSHIFT_OK;
}

static coshift_status score(coshift_context *context, const cli_arguments *arguments,
                            scoring *self) {
    CS_TRY(cli_load_config(context, arguments, &self->config));
    CS_TRY(cs_plan_make(context, &self->config, &self->plan));
    if (self->plan.kernels.automatic) {
        return cs_fail(context, COSHIFT_BAD_CONFIG, "name the kernel, as in --set kernel=NAME");
    }
    CS_TRY(cs_plan_read(&self->plan, &self->table));
    CS_TRY(cs_model_make(&self->plan, &self->table, &self->model));
    CS_TRY(check_nothing_is_open(&self->model));
    puts("series,start,end,first_time,last_time,log_marginal,log_jacobian");
    for (int i = 0; i < self->model.n_series; i++) {
        CS_TRY(print_series(&self->model, i));
    }
    return COSHIFT_OK;
}

coshift_status cli_plugins_scores(coshift_context *context, const cli_arguments *arguments) {
    scoring self = {0};
    const coshift_status status = score(context, arguments, &self);
    cs_model_free(&self.model);
    cs_table_free(&self.table);
    cs_plan_free(&self.plan);
    cs_config_free(&self.config);
    return status;
}
