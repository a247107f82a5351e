/* A path from 1.0, which keeps working. The header is in kit/. */
#include <coshift/kit/stand_in.h>
