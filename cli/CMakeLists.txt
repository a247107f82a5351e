file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
add_library(coshift_commands STATIC ${sources})
target_include_directories(coshift_commands PUBLIC .)
target_link_libraries(coshift_commands PUBLIC coshift_core)

add_executable(coshift main.c)
target_link_libraries(coshift PRIVATE coshift_commands)
add_dependencies(coshift coshift_plugins)

# What single commands add to the build.
file(GLOB additions CONFIGURE_DEPENDS *.cmake)
foreach(addition ${additions})
  include(${addition})
endforeach()
