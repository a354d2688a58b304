set(launcher_python ${Python_EXECUTABLE})
set(launcher_packages ../python)
set(executable FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE
    WORLD_READ WORLD_EXECUTE)
configure_file(ringshape.in ${PROJECT_BINARY_DIR}/bin/ringshape @ONLY ${executable})

if(SKBUILD)
    set(launcher_python python) # pip puts the environment's own in its place
    set(launcher_packages "")
else()
    ringshape_path_between(launcher_packages ${CMAKE_INSTALL_BINDIR} ${RINGSHAPE_PYTHON_DIR})
endif()
configure_file(ringshape.in ringshape @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/ringshape TYPE BIN)
install(FILES ringshape.bash RENAME ringshape
    DESTINATION ${RINGSHAPE_SHARE_DIR}/bash-completion/completions)
install(FILES ringshape.1 DESTINATION ${RINGSHAPE_SHARE_DIR}/man/man1)
