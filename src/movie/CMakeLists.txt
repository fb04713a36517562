target_sources(chhs_app PRIVATE canvas.cpp encoder.cpp footage.cpp movie.cpp subtitles.cpp)
