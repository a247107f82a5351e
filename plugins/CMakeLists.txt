# KIND/NAME.c, or the folder KIND/NAME, becomes lib/coshift/NAME.so. A folder may add to its target,
# plugin_NAME, in a plugin.cmake.
add_custom_target(coshift_plugins ALL)

function(coshift_add_plugin target name folder)
  add_library(${target} MODULE ${ARGN})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${target} PRIVATE PkgConfig::GSL m)
  target_link_options(${target} PRIVATE LINKER:--as-needed)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY ${folder})
endfunction()

file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true kernels/* priors/* proposals/* io/*)
foreach(entry ${entries})
  get_filename_component(name ${entry} NAME_WE)
  if(IS_DIRECTORY ${entry})
    file(GLOB sources CONFIGURE_DEPENDS ${entry}/*.c)
  else()
    set(sources ${entry})
  endif()
  coshift_add_plugin(plugin_${name} ${name} ${PROJECT_BINARY_DIR}/lib/coshift ${sources})
  add_dependencies(coshift_plugins plugin_${name})
  set_property(GLOBAL APPEND PROPERTY COSHIFT_PLUGIN_TARGETS plugin_${name})
  include(${entry}/plugin.cmake OPTIONAL)
endforeach()
