#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

void make_noise_clip(const std::string& name, const std::string& coding) {
    ffmpeg(
        "-f lavfi -i testsrc2=s=96x64:r=60000/1001:d=3,noise=alls=30:allf=t,interlace -flags +ildct+ilme -g "
        "6 -bf 2 " +
        coding + " " + name);
}

/// One video pin and one logic pin are enough to compare, and keep the files small.
StreamOptions slim_options(const std::string& panel) {
    StreamOptions options = options_for(panel);
    options.pins = {panel == "lcx026ale" ? "SIG3" : "GREEN", "VCK"};
    return options;
}

TEST_CASE("the bytes are the same for any number of threads") {
    const Scratch scratch;
    make_noise_clip("clip.mp4", "-t 0.3 -c:v libx264");
    for (const char* panel : {"acx306ak", "lcx026ale"}) {
        std::string expected;
        for (const int threads : {1, 2, 9}) {
            StreamOptions options = slim_options(panel);
            options.threads = threads;
            options.type = "u8";  // which is dithered
            CHECK(convert("clip.mp4", options).fields == 18);
            if (threads == 1) expected = read_file("s.raw");
            CHECK((read_file("s.raw") == expected));
        }
    }
}

TEST_CASE("pieces cut on pairs of fields join into the bytes of one run") {
    const Scratch scratch;
    for (const auto& [name, coding, deinterlace, mode] :
         {std::tuple("clip.mpg", "-c:v mpeg2video", "bwdif", "ntsc"),
          {"clip.mp4", "-c:v libx264", "field", "pal"}}) {
        make_noise_clip(name, coding);
        const auto piece = [&, input = name, how = deinterlace, mode_name = mode](int first_field,
                                                                                  std::optional<int> fields) {
            StreamOptions options = slim_options("acx306ak");
            options.mode = mode_name;
            options.deinterlace = how;
            options.start_s = first_field * (options.mode == "pal" ? 0.02 : 1001.0 / 60000);
            options.fields = fields;
            std::string warned;
            convert(input, options, {nullptr, listening(warned).warning});
            CHECK((warned.empty() || warned.starts_with("if this piece plays alone")));
            CHECK(std::ranges::count(warned, '\n') <= 1);
            return read_file("s.raw");
        };
        CHECK((piece(0, 2) + piece(2, 112) + piece(114, 14) + piece(128, 1000) == piece(0, {})));
    }
}

TEST_CASE("a batch of patterns on several threads is the same as one by one") {
    const Scratch scratch;
    must("paneldrive pattern bars ramp moving-bar -q -p acx306ak -m all --threads 4 -o many");
    pattern("moving-bar", options_for("acx306ak", "pal"));
    CHECK((read_file("many/moving-bar-acx306ak-pal.raw") == read_file("s.raw")));
}

}  // namespace
}  // namespace paneldrive::test
