// Writes the pictures and movies of `preview`.
#pragma once

#include <memory>

#include "io/output_file.hpp"
#include "view/image.hpp"

namespace paneldrive {

/// Encodes images through FFmpeg: one picture, or a movie, as the name's extension says. "-" is a PNG.
class PictureWriter {
public:
    PictureWriter(OutputSet& outputs, const std::string& path, int width, int height,
                  double frames_per_second);
    PictureWriter(const PictureWriter&) = delete;
    PictureWriter& operator=(const PictureWriter&) = delete;
    ~PictureWriter();

    [[nodiscard]] bool is_movie() const;
    void write(const Image& image);
    void finish();

private:
    class Encoder;
    std::unique_ptr<Encoder> encoder_;
};

}  // namespace paneldrive
