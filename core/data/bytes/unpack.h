/* Packed files, and files that are no text at all. */
#ifndef CS_UNPACK_H
#define CS_UNPACK_H

#include "data/bytes/buffer.h"

/* Replaces gzip or zip by what it holds, within the limit, and refuses formats that are known
 * not to be text. member names a file of a zip, or is NULL for its only table. Notes call the file
 * by name. */
coshift_status cs_unpack(coshift_context *context, const char *name, const char *member,
                         cs_size_limit limit, cs_buffer *buffer);

#endif
