target_sources(chhs_app PRIVATE canvas.cpp encoder.cpp ffmpeg.cpp footage.cpp movie.cpp movie_lock.cpp subtitles.cpp)
