/* The order prior of Martinez and Mena (2014). For k blocks of sizes m_j, with discount s and
 * concentration d, and with (x)_n the rising factorial,
 *
 *     p0 = T!/k! * prod_{i<k} (d + i s) / (d + 1)_{T-1} * prod_j (1 - s)_{m_j - 1} / m_j!. */
#include <coshift/prior.h>

#include <math.h>

typedef struct prior {
    int n_times;
    double concentration;
    double discount;
    bool fits_concentration;
    bool fits_discount;
} prior;

static const coshift_option options[] = {
    {"concentration", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(-1, 1e12]",
     "larger gives more changes; it must exceed minus the discount"},
    {"discount", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0, 1)",
     "larger gives more short regimes beside a few long ones"},
    {0}};

/* A fixed concentration below 0 bounds the discount from below. */
static double least_discount(const prior *self) {
    return fmax(0, -self->concentration);
}

static bool is_concentration(const prior *self, int index) {
    return index == 0 && self->fits_concentration;
}

static bool describe(const void *state, int index, coshift_free_parameter *parameter) {
    const prior *self = state;
    *parameter = is_concentration(self, index)
                     ? (coshift_free_parameter){"concentration", 0, -12, 12}
                     : (coshift_free_parameter){"discount", -2, -12, 6};
    return index < self->fits_concentration + self->fits_discount;
}

/* The search runs over the log of the concentration and the logit of the discount. */
static double set(void *state, int index, double position) {
    prior *self = state;
    if (is_concentration(self, index)) {
        self->concentration = exp(position);
        return self->concentration;
    }
    self->discount = least_discount(self) + (1 - least_discount(self)) / (1 + exp(-position));
    return self->discount;
}

/* The densities, on the search scale, of an Exponential(1) concentration and a uniform discount.
 * They keep both off their bounds when the data show no change. */
static double penalty(const void *state) {
    const prior *self = state;
    double total = 0;
    if (self->fits_concentration) {
        total += log(self->concentration) - self->concentration;
    }
    if (self->fits_discount) {
        total += log(self->discount - least_discount(self)) + log1p(-self->discount);
    }
    return total;
}

static coshift_status create(const coshift_host *host, const coshift_panel *panel, void **state) {
    prior *self = host->allocate(host, 1, sizeof *self);
    if (self == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    self->n_times = panel->n_times;
    self->concentration = coshift_number(host, "concentration");
    self->discount = coshift_number(host, "discount");
    self->fits_concentration = isnan(self->concentration);
    self->fits_discount = isnan(self->discount);
    coshift_free_parameter parameter;
    for (int index = 0; describe(self, index, &parameter); index++) {
        set(self, index, parameter.start);
    }
    if (self->concentration <= -self->discount) {
        return host->fail(host, COSHIFT_BAD_CONFIG,
                          "concentration must exceed minus the discount, and %g does not",
                          self->concentration);
    }
    *state = self;
    return COSHIFT_OK;
}

static void weights(const void *state, const coshift_order_weights *out) {
    const prior *self = state;
    for (int i = 1; i < self->n_times; i++) {
        out->by_start[0] += log((i + 1) / (self->concentration + i));
        out->by_count[i + 1] =
            out->by_count[i] + log((self->concentration + i * self->discount) / (i + 1));
        out->by_length[i + 1] = out->by_length[i] + log((i - self->discount) / (i + 1));
    }
}

static const coshift_order_prior table = {.create = create, .weights = weights};
static const coshift_fitting fitting = {.describe = describe, .set = set, .penalty = penalty};
static const coshift_ability abilities[] = {{COSHIFT_FITTING, &fitting}, {0}};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_ORDER_PRIOR,
    .name = "pitman_yor_order",
    .version = "1",
    .summary = "Regime lengths of a Pitman-Yor partition: a few long regimes among short ones",
    .options = options,
    .table = &table,
    .abilities = abilities};

COSHIFT_PLUGIN(&descriptor);
