/* The files of assets/, compiled in by plugin.cmake. */
#ifndef REPORT_ASSETS_H
#define REPORT_ASSETS_H

extern const char asset_head_html[];
extern const char asset_report_html[];
extern const char asset_study_html[];
extern const char asset_page_css[];
extern const char asset_figure_css[];
extern const char asset_page_js[];

#endif
