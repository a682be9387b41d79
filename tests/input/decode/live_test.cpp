#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>

#include "input/decode/played.hpp"

namespace paneldrive::test {
namespace {

/// A named pipe that holds all of a small file, and whose writer stays.
class StalledPipe {
public:
    explicit StalledPipe(const std::string& contents) {
        std::filesystem::remove(path);
        REQUIRE(mkfifo(path, 0600) == 0);
        descriptor_ = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
        REQUIRE(write(descriptor_, contents.data(), contents.size()) == std::ssize(contents));
    }
    StalledPipe(const StalledPipe&) = delete;
    StalledPipe& operator=(const StalledPipe&) = delete;
    ~StalledPipe() { close(descriptor_); }

    static constexpr const char* path = "stalled";

private:
    int descriptor_ = -1;
};

/// Ends a wait for input that would never end: a reader asks it some twenty times a second while it waits,
/// and a few times for each picture.
StopCheck giving_up() {
    return [asked = std::make_shared<std::atomic<int>>()] { return ++*asked > 150; };
}

TEST_CASE("a live pipe hands on every picture that it has, without waiting for the next") {
    const Scratch scratch;
    ffmpeg(
        "-f lavfi -i testsrc2=s=64x48:r=25:d=0.24 -pix_fmt yuv420p a.y4m -c:v libx264 -bf 0 -qp 1 a.nut -vf "
        "setfield=tff -pix_fmt yuv420p fields.y4m");
    for (const std::string input : {"a.y4m", "a.nut", "fields.y4m"}) {
        INFO(input);
        const StalledPipe pipe(read_file(input));
        bool gave_up = false;
        const StopCheck stop = [&gave_up, timed_out = giving_up()] { return gave_up = timed_out(); };
        const auto source = open_video_source(
            {.path = StalledPipe::path, .deinterlace = Deinterlace::bwdif, .threads = 4, .live = true},
            {.should_stop = stop});
        CHECK(source->facts().paces_itself);
        CHECK(source->facts().frames_per_second == doctest::Approx(25));
        for (int i = 0; i < (input == "fields.y4m" ? 12 : 6); ++i) CHECK(source->next());
        CHECK(!gave_up);
    }
    CHECK(!Played({.path = "a.nut", .live = true}).facts.paces_itself);
    CHECK(Played({.path = "color=d=0.1", .format = "lavfi", .live = true}).facts.paces_itself);
}

TEST_CASE("live deinterlacing shows both fields of a scene that stands still, so that it does not flicker") {
    const auto source =
        open_video_source({.path = "color=s=32x32,format=gray,geq=lum='40+150*mod(Y,2)',setfield=tff",
                           .format = "lavfi",
                           .field_order = FieldOrder::tff,
                           .deinterlace = Deinterlace::bwdif,
                           .live = true},
                          {});
    for (int field = 0; field < 6; ++field) {
        const Picture picture = source->next().value_or(TimedPicture{}).picture;
        REQUIRE(picture.read_row);
        if (field < 2) continue;  // the first frame has none before it
        CHECK(picture.read_row(0, 16)[8] == 40);
        CHECK(picture.read_row(0, 17)[8] == 190);
    }
}

TEST_CASE("with --live a still is known as one, from a file and from a pipe") {
    const Scratch scratch;
    ffmpeg(flat_video("white", 1) + "a.png a.jpg");
    for (const char* command : {"paneldrive convert a.png", "cat a.png | paneldrive convert -",
                                "cat a.jpg | paneldrive convert -"}) {
        check_says(shell(std::string(command) + " -p acx306ak --live --fields 2 -o /dev/null").err,
                   {"ntsc", "a 64x48 picture"});
    }
}

TEST_CASE("a request to stop ends the wait for a named pipe's writer") {
    const Scratch scratch;
    REQUIRE(mkfifo("silent", 0600) == 0);
    Callbacks callbacks;
    callbacks.should_stop = [asked = std::make_shared<std::atomic<int>>()] { return ++*asked > 2; };
    check_says(error_of([&] { convert("silent", options_for("acx306ak"), callbacks); }),
               {"stopped", "no result"});
    CHECK(listing() == "silent");
}

}  // namespace
}  // namespace paneldrive::test
