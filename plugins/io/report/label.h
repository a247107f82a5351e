/* Labels that must fit, in a font that is not known until the page is read. */
#ifndef REPORT_LABEL_H
#define REPORT_LABEL_H

#define FONT_SIZE 12.0 /* of figure.css */
#define LABEL_SIZE 400

/* In pixels, for Helvetica and its kin. */
double label_width(const char *text);
/* text itself if it fits; otherwise a copy in buffer, with an ellipsis for its middle, since long
 * names often differ only in their endings. */
const char *shorten(const char *text, double width, char buffer[LABEL_SIZE]);

#endif
