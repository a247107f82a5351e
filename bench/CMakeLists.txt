add_executable(bench_loops loops.c)
target_link_libraries(bench_loops PRIVATE coshift_core)
add_dependencies(bench_loops coshift_plugins)
