/* Ticks at round numbers and calendar dates. */
#ifndef REPORT_AXES_H
#define REPORT_AXES_H

#include "canvas.h"

#include <coshift/data.h>

#define MOST_TICKS 16
#define TIME_AXIS_HEIGHT 24.0

typedef struct ticks {
    int count;
    double values[MOST_TICKS];
    char labels[MOST_TICKS][NUMBER_SIZE];
} ticks;

/* About `wanted` of them within low..high, at least least_step apart. */
ticks round_ticks(double low, double high, int wanted, double least_step);
/* The left margin that their labels need. */
double tick_margin(const ticks *marks);
/* Labels at the left, and a faint line across the plot for each. */
void draw_value_axis(canvas *figure, const scale *range, const ticks *marks);
/* A tick under the line at y, with a label that is kept within the plot. */
void draw_tick(canvas *figure, double x, double y, const char *label);

double time_x(const coshift_panel *panel, double position);
void draw_time_axis(canvas *figure, const coshift_panel *panel, double y);

#endif
