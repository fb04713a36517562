target_sources(chhs_app PRIVATE
    console.cpp folder.cpp journal.cpp needs.cpp next_command.cpp progress.cpp ranks.cpp resumption.cpp
    run.cpp stop_signal.cpp stored_case.cpp time_loop.cpp)
