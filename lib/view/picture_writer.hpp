// Writes the pictures and movies of `preview`.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/io/output_file.hpp"

namespace paneldrive {

/// Rows from the top, of red, green and blue bytes.
struct Image {
    int width = 0;
    int height = 0;
    std::vector<std::uint8_t> rgb;
};

enum class PictureKind { picture, movie };

/// What the extension of a name stands for, if FFmpeg knows it.
std::optional<PictureKind> picture_kind_of(const std::string& path);

/// Encodes images through FFmpeg: one picture, or a movie, as the name's extension says.
class PictureWriter {
public:
    /// For `piped`: a picture on "-" is a PNG, and a movie on any name without an extension is uncompressed
    /// RGB in NUT.
    PictureWriter(OutputSet& outputs, const std::string& path, int width, int height,
                  double frames_per_second, PictureKind piped = PictureKind::picture);
    PictureWriter(const PictureWriter&) = delete;
    PictureWriter& operator=(const PictureWriter&) = delete;
    ~PictureWriter();

    void write(const Image& image);
    void finish();

private:
    class Encoder;
    std::unique_ptr<Encoder> encoder_;
};

}  // namespace paneldrive
