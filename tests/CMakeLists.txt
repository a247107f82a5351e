# Each test_*.c is a CMocka program, and each test_*.sh a script that is given the source and build
# folders. Each file in fixtures/ is a plugin.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
set(COSHIFT_PUBLIC_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
    "Public data files; tests that need them skip where the folder is absent")

file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC coshift_commands PkgConfig::CMOCKA PkgConfig::JANSSON)
set(test_folders TEST_SOURCE="${PROJECT_SOURCE_DIR}" TEST_BUILD="${PROJECT_BINARY_DIR}")
target_compile_definitions(test_support PUBLIC ${test_folders}
  TEST_FIXTURES="${PROJECT_BINARY_DIR}/fixtures" TEST_PUBLIC_DATA="${COSHIFT_PUBLIC_DATA}")

add_custom_target(test_fixtures)
file(GLOB fixtures CONFIGURE_DEPENDS fixtures/*.c)
foreach(source ${fixtures})
  get_filename_component(name ${source} NAME_WE)
  coshift_add_plugin(fixture_${name} ${name} ${PROJECT_BINARY_DIR}/fixtures ${source})
  add_dependencies(test_fixtures fixture_${name})
endforeach()

set(report_skips bash ${CMAKE_CURRENT_SOURCE_DIR}/support/report_skips.sh)

file(GLOB_RECURSE programs CONFIGURE_DEPENDS test_*.c)
foreach(source ${programs})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  # One level below the build folder, like bin/, so that the bundled plugins are found.
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_dependencies(${name} coshift test_fixtures)
  add_test(NAME ${name} COMMAND ${report_skips} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
# The longest start first, so that no core waits for them at the end.
set_tests_properties(test_large_panels test_happenings PROPERTIES COST 100)
target_link_libraries(test_job PRIVATE coshift_library)

# This one loads the library by hand, and must not hold any of it or of OpenMP.
set_target_properties(test_guest PROPERTIES
                      LINK_LIBRARIES "PkgConfig::CMOCKA;PkgConfig::GSL;${CMAKE_DL_LIBS};m")
target_include_directories(test_guest PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(test_guest PRIVATE ${test_folders})
add_dependencies(test_guest coshift_library)

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS test_*.sh)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME ${name}
           COMMAND ${report_skips} bash ${script} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(${name} PROPERTIES LABELS script SKIP_RETURN_CODE 77
                       ENVIRONMENT COSHIFT_PUBLIC_DATA=${COSHIFT_PUBLIC_DATA})
endforeach()
