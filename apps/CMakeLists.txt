# SPDX-License-Identifier: GPL-3.0-or-later
# The launcher names the interpreter that has gnuradio, and the way to the folder with this package.
function(codelink_launcher output PACKAGE_ROOT)
    configure_file(codelink.in ${output} @ONLY)
endfunction()

codelink_launcher(${PROJECT_BINARY_DIR}/bin/codelink ../python)

get_filename_component(installed_root ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH to_packages ${CMAKE_INSTALL_FULL_BINDIR} ${installed_root})
codelink_launcher(${CMAKE_CURRENT_BINARY_DIR}/codelink ${to_packages})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/codelink TYPE BIN)

file(GLOB commands ${PROJECT_SOURCE_DIR}/python/codelink/cli/*.py)
add_custom_command(OUTPUT codelink.1 DEPENDS manual.py codelink_python ${commands}
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python
            ${PYTHON_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/manual.py codelink.1)
add_custom_target(manual ALL DEPENDS codelink.1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/codelink.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# For scripts/run --exec: `python3` on the path is then GNU Radio's.
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)
