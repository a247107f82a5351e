# cmake -B build && cmake --build build
# If coshift is not found, add -DCMAKE_PREFIX_PATH= and the folder that it is installed in.
cmake_minimum_required(VERSION 3.18)
project(@NAME@ LANGUAGES C)

find_package(coshift 1 REQUIRED)
coshift_plugin(@NAME@ @NAME@.c)

# Beside the config, which looks for it there.
set_target_properties(@NAME@ PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_SOURCE_DIR})
