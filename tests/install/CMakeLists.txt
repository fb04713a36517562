if(CHHS_SANITIZE)
    set(example_flags -fsanitize=${CHHS_SANITIZE})
endif()
add_test(NAME Install.TheProgramAndTheLibraryWorkFromAMovedPrefix
    COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR} -DWORK=${CMAKE_CURRENT_BINARY_DIR}/work
        -DGENERATOR=${CMAKE_GENERATOR} -DCOMPILER=${CMAKE_CXX_COMPILER} -DFLAGS=${example_flags}
        -P ${CMAKE_CURRENT_SOURCE_DIR}/install_test.cmake)
set_tests_properties(Install.TheProgramAndTheLibraryWorkFromAMovedPrefix PROPERTIES ENVIRONMENT OMP_NUM_THREADS=1)

add_test(NAME Install.EachToolkitBuildsForGpusThatCanRunTheKernels
    COMMAND ${CMAKE_COMMAND} -DWORK=${CMAKE_CURRENT_BINARY_DIR}/cards
        -P ${CMAKE_CURRENT_SOURCE_DIR}/architectures_test.cmake)
add_test(NAME Install.ACardThatTheToolkitDoesNotKnowIsNamed
    COMMAND ${CMAKE_COMMAND} -DWORK=${CMAKE_CURRENT_BINARY_DIR}/unknown_card
        -P ${CMAKE_CURRENT_SOURCE_DIR}/architectures_test.cmake)
set_tests_properties(Install.ACardThatTheToolkitDoesNotKnowIsNamed PROPERTIES
    PASS_REGULAR_EXPRESSION "Warning[^\n]*\n *This CUDA toolkit does not know the sm_120")
if(CHHS_HAVE_CUDA)
    add_test(NAME Install.AToolkitThatFailsIsMetWithAdviceThatWorks
        COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/failed_cuda_test.sh ${CMAKE_CURRENT_BINARY_DIR}/failed_cuda)
endif()

if(TARGET chhs_processor_check)
    # No processor has both AVX-512 and XOP.
    chhs_add_processor_check(impossible_processor x86-64-v4 -mxop)
    add_executable(needs_impossible_processor early_initialiser.cpp)
    target_link_libraries(needs_impossible_processor PRIVATE impossible_processor)
    add_test(NAME Install.AProcessorThatLacksInstructionsIsRefusedBeforeAnyCodeRuns
        COMMAND sh -c "\"$0\"; echo status $?" $<TARGET_FILE:needs_impossible_processor>)
    set_tests_properties(Install.AProcessorThatLacksInstructionsIsRefusedBeforeAnyCodeRuns PROPERTIES
        PASS_REGULAR_EXPRESSION "^chhs: [^\n]*x86-64-v4, and this processor lacks [^\n]*(xop|avx512f)[^\n]*\nstatus 1")
endif()
