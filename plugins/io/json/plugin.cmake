target_link_libraries(plugin_json PRIVATE PkgConfig::JANSSON)
