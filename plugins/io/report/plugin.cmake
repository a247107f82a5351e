foreach(asset head.html report.html study.html page.css figure.css page.js)
  string(MAKE_C_IDENTIFIER asset_${asset} symbol)
  coshift_embed(plugin_report ${symbol} ${CMAKE_CURRENT_LIST_DIR}/assets/${asset})
endforeach()
