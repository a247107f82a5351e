# MPI stays out of the program: its calls are a module, lib/coshift/mpi/messenger.so.
get_target_property(command_sources coshift_commands SOURCES)
list(FILTER command_sources EXCLUDE REGEX "/study_messenger\\.c$")
set_target_properties(coshift_commands PROPERTIES SOURCES "${command_sources}")

option(COSHIFT_MPI "Let coshift study use MPI, where that is installed" ON)
if(COSHIFT_MPI)
  find_package(MPI COMPONENTS C QUIET)
endif()
if(COSHIFT_MPI AND MPI_C_FOUND)
  add_library(coshift_messenger MODULE study_messenger.c)
  target_include_directories(coshift_messenger PRIVATE
                             ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/core)
  target_link_libraries(coshift_messenger PRIVATE MPI::MPI_C)
  set_target_properties(coshift_messenger PROPERTIES PREFIX "" OUTPUT_NAME messenger
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/coshift/mpi)
  add_dependencies(coshift coshift_messenger)
else()
  message(STATUS "Building without MPI: under mpirun, coshift study works in shards")
endif()
