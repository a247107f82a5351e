/* Where the default proposals hand work to one another. They must agree, or some panels would get
 * too little of every move. */
#ifndef COSHIFT_KIT_PANEL_SIZES_H
#define COSHIFT_KIT_PANEL_SIZES_H

enum {
    COSHIFT_SMALL_PANEL = 32,  /* up to this many series, collapsed moves do nearly everything */
    COSHIFT_MEDIUM_PANEL = 200 /* above this many, they are too dear to use often */
};

#endif
