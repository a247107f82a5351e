/* From a file to a table. */
#ifndef CS_INPUT_H
#define CS_INPUT_H

#include "data/table.h"
#include "data/text.h"
#include "plugin/plugin.h"

/* Keys of `input` that are the host's own, whichever reader is named. Ends with a NULL name. */
extern const coshift_option cs_input_options[];

/* options holds cs_input_options, resolved, with `path` absolute or "-" for standard input. */
coshift_status cs_read_input(cs_plugin *reader, const cs_value *options, cs_table *table);
/* Likewise from a file's bytes, which it frees as soon as it can. name stands for the file in
 * notes; errors leave it to the caller to name it. */
coshift_status cs_read_bytes(cs_plugin *reader, const cs_value *options, const char *name,
                             cs_buffer *bytes, cs_table *table);

#endif
