// Reads any sound file that libsndfile knows, from a file or a pipe, and holds only its header in memory.
#pragma once

#include <sndfile.h>

#include <exception>

#include "core/io/input_file.hpp"

namespace paneldrive {

struct CloseSoundHandle {
    void operator()(SNDFILE* handle) const { sf_close(handle); }
};
using SoundHandle = std::unique_ptr<SNDFILE, CloseSoundHandle>;

/// The header of a pipe must lie in its first GiB. A WAV or RF64 that does not know its length is read to the
/// end of the input, however long that is.
class SoundFile {
public:
    explicit SoundFile(InputFile file);
    SoundFile(const SoundFile&) = delete;
    SoundFile& operator=(const SoundFile&) = delete;
    ~SoundFile() = default;

    [[nodiscard]] const std::string& name() const { return file_.name(); }
    /// Why libsndfile cannot open the file, or "" if it has. The members below need an open file.
    [[nodiscard]] const std::string& refusal() const { return refusal_; }
    [[nodiscard]] int channels() const { return info_.channels; }
    [[nodiscard]] int rate_hz() const { return info_.samplerate; }
    /// Of one sample; 0 if they are not plain integers or floats.
    [[nodiscard]] int bits() const;
    [[nodiscard]] bool is_float() const;
    /// The samples in each channel, if the file tells them.
    [[nodiscard]] std::optional<std::int64_t> frames() const;
    /// Whether the last read came upon damage.
    [[nodiscard]] bool is_damaged() const { return sf_error(handle_.get()) != SF_ERR_NO_ERROR; }

    /// Fills `samples`, with the channels interleaved, unless the input ends first. Returns their number.
    /// Shorts have their full range, floats run from -1 to 1, and bytes are as they are stored.
    template <typename Sample>
    std::size_t read(std::span<Sample> samples) {
        sf_count_t count = std::ssize(samples);
        if constexpr (std::is_same_v<Sample, short>)
            count = sf_read_short(handle_.get(), samples.data(), count);
        else if constexpr (std::is_same_v<Sample, float>)
            count = sf_read_float(handle_.get(), samples.data(), count);
        else if constexpr (std::is_same_v<Sample, double>)
            count = sf_read_double(handle_.get(), samples.data(), count);
        else
            count = sf_read_raw(handle_.get(), samples.data(), count);
        if (failure_) std::rethrow_exception(failure_);
        return count;
    }

private:
    void open();
    [[nodiscard]] bool is_length_unknown();
    [[nodiscard]] sf_count_t length() const;
    std::size_t read_bytes(std::span<char> buffer);

    InputFile file_;
    bool is_opening_ = true;
    bool has_read_past_head_ = false;
    sf_count_t head_bytes_ = 1 << 20;  ///< how much of a pipe libsndfile may see while it opens it
    sf_count_t origin_ = 0;            ///< the byte of the input that libsndfile takes for the first
    sf_count_t position_ = 0;          ///< of libsndfile, from there
    sf_count_t used_ = 0;              ///< the bytes that file_.read() has given
    std::exception_ptr failure_;  ///< none may pass through C code, so it waits until libsndfile has returned
    SF_INFO info_{};
    std::string refusal_;
    SoundHandle handle_;
};

}  // namespace paneldrive
