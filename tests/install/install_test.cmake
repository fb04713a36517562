# Installs the build, moves the prefix, and uses it as a newcomer would: the program, then the example of the manual.

# expect(STATUS PATTERN COMMAND...)
function(expect status pattern)
    execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${WORK} RESULT_VARIABLE result OUTPUT_VARIABLE said ERROR_VARIABLE said)
    if(NOT result STREQUAL status OR NOT said MATCHES "${pattern}")
        message(FATAL_ERROR "${ARGN}\nshould end with ${status} and say '${pattern}', but ended with ${result}:\n${said}")
    endif()
endfunction()

file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
# Naming the component keeps the manifest of a real installation from being replaced.
expect(0 "bin/chhs" ${CMAKE_COMMAND} --install ${BUILD} --component Unspecified --prefix ${WORK}/first)
set(prefix ${WORK}/moved)
file(RENAME ${WORK}/first ${prefix})
set(spinodal ${prefix}/share/chhs/inputs/spinodal.toml)

expect(0 "gamma = 0.12" ${prefix}/bin/chhs check ${spinodal})

set(example ${CMAKE_CURRENT_LIST_DIR}/example)
expect(0 "" ${CMAKE_COMMAND} -S ${example} -B example -G ${GENERATOR} -DCMAKE_PREFIX_PATH=${prefix}
    -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_CXX_FLAGS=${FLAGS})
expect(0 "" ${CMAKE_COMMAND} --build example)
expect(0 "t = 1, surface energy = 0\\.[0-9]+\n(1[789]|20)[0-9][0-9] of 4096 cells" ${WORK}/example/example ${spinodal})
expect(2 "cannot read absent.toml" ${WORK}/example/example absent.toml)

file(READ ${prefix}/share/doc/chhs/docs/library.md manual)
foreach(name example.cpp CMakeLists.txt)
    file(READ ${example}/${name} source)
    string(FIND "${manual}" "${source}" at)
    if(at LESS 0)
        message(FATAL_ERROR "docs/library.md does not show ${example}/${name} as it is")
    endif()
endforeach()
