nso_add_library(report)
target_link_libraries(nso_report PUBLIC nso::results PRIVATE fmt::fmt)
nso_embed(nso_report page assets/*)
