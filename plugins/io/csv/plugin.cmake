# libcsv ships no pkg-config file.
find_library(CSV_LIBRARY csv REQUIRED)
find_path(CSV_INCLUDE_DIR csv.h REQUIRED)
target_include_directories(plugin_csv SYSTEM PRIVATE ${CSV_INCLUDE_DIR})
target_link_libraries(plugin_csv PRIVATE ${CSV_LIBRARY})
