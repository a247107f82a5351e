# What `coshift plugins new` writes.
set(templates ${PROJECT_SOURCE_DIR}/templates)
coshift_embed(coshift_commands cli_template_cmake ${templates}/CMakeLists.txt)
coshift_embed(coshift_commands cli_template_table ${templates}/sample.csv)
coshift_embed(coshift_commands cli_template_lines ${templates}/io/sample.txt)

# The sources are C as they stand. This target gives editors and clang-tidy their flags.
add_library(plugin_templates OBJECT EXCLUDE_FROM_ALL)
target_include_directories(plugin_templates PRIVATE ${PROJECT_SOURCE_DIR}/include)

foreach(kind kernel prior proposal io)
  coshift_embed(coshift_commands cli_template_${kind} ${templates}/${kind}/plugin.c)
  coshift_embed(coshift_commands cli_template_${kind}_config ${templates}/${kind}/config.yaml)
  target_sources(plugin_templates PRIVATE ${templates}/${kind}/plugin.c)
endforeach()
