# SPDX-License-Identifier: GPL-3.0-or-later
# The launcher names the interpreter that has gnuradio, and the folder that has this package.
function(codelink_launcher output PACKAGE_ROOT)
    configure_file(codelink.in ${output} @ONLY)
endfunction()

codelink_launcher(${PROJECT_BINARY_DIR}/bin/codelink ${PROJECT_BINARY_DIR}/python)

get_filename_component(installed_root ${GR_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
codelink_launcher(${CMAKE_CURRENT_BINARY_DIR}/codelink ${installed_root})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/codelink TYPE BIN)

# For scripts/run --exec: `python3` on the path is then GNU Radio's.
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)
