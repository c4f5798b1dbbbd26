# The Debian package, which scripts/package builds.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-codelink project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Channel codes, fast decoders and receivers for GNU Radio")
set(CPACK_PACKAGE_DESCRIPTION
    "Blocks, a command, a Python package and a C library, with its headers, to analyse,\nsimulate and run coded links over a simulated channel or a PlutoSDR.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuradio" CACHE STRING "Beside the libraries that are linked")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, openmpi-bin, python3-mpi4py")
include(CPack)
