#include "support/scratch.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <fstream>
#include <mutex>
#include <set>
#include <sstream>

namespace paneldrive::test {

Scratch::Scratch() : before_(std::filesystem::current_path()) {
    std::string name = std::filesystem::temp_directory_path() / "paneldrive-test-XXXXXX";
    REQUIRE(mkdtemp(name.data()) != nullptr);
    folder_ = name;
    std::filesystem::current_path(folder_);
}

Scratch::~Scratch() {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
    std::filesystem::remove_all(folder_, ignored);
}

Outcome shell(const std::string& script) {
    const std::array outputs{memfd_create("out", 0), memfd_create("err", 0)};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, outputs[0], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, outputs[1], STDERR_FILENO);
    // A sanitizer's own exit status must not pass for the program's 1.
    std::vector<std::string> words{"bash", "-o", "pipefail", "-c",
                                   "export PATH='" PROGRAM_DIR "':$PATH SOURCE='" SOURCE_DIR
                                   "' ASAN_OPTIONS=exitcode=99 UBSAN_OPTIONS=exitcode=99\n" +
                                       script};
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    pid_t child = 0;
    REQUIRE(posix_spawnp(&child, "bash", &actions, nullptr, arguments.data(), environ) == 0);
    posix_spawn_file_actions_destroy(&actions);
    int status = 0;
    waitpid(child, &status, 0);
    Outcome outcome{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                    read_file(fmt::format("/proc/self/fd/{}", outputs[0])),
                    read_file(fmt::format("/proc/self/fd/{}", outputs[1]))};
    for (const int output : outputs) close(output);
    return outcome;
}

std::string must(const std::string& script) {
    Outcome outcome = shell("set -e\n" + script);
    INFO(script, "\n", outcome.err, outcome.out.substr(0, 6000));
    REQUIRE(outcome.status == 0);
    return std::move(outcome.out);
}

void ffmpeg(const std::string& arguments) {
    must("ffmpeg -nostdin -v error -y " + arguments);
}

std::string read_file(const std::string& path) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    REQUIRE_MESSAGE(file.good(), path);
    std::string bytes(static_cast<std::size_t>(file.tellg()), '\0');
    file.seekg(0).read(bytes.data(), std::ssize(bytes));
    return bytes;
}

void write_file(const std::string& path, std::string_view bytes) {
    REQUIRE(std::ofstream(path, std::ios::binary).write(bytes.data(), std::ssize(bytes)).good());
}

std::string listing() {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(".")) names.insert(entry.path().filename());
    return fmt::format("{}", fmt::join(names, " "));
}

std::string source_path(const std::string& relative) {
    return SOURCE_DIR "/" + relative;
}

void check_says(const std::string& text, std::initializer_list<std::string_view> parts) {
    for (const std::string_view part : parts)
        CHECK_MESSAGE(has(text, part), "'", std::string(part), "' is not in: ", text);
}

std::string error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "";
}

StreamOptions options_for(std::string panel, std::string mode) {
    StreamOptions options;
    options.panel = std::move(panel);
    options.mode = std::move(mode);
    options.output = "s.raw";
    options.overwrite = true;
    // Replacing a file waits for the disk, which the tests need not do.
    for (const char* old : {"s.raw", "s.raw.json"}) std::filesystem::remove(old);
    return options;
}

Callbacks listening(std::string& said) {
    const auto append = [&said, mutex = std::make_shared<std::mutex>()](const std::string& text) {
        const std::lock_guard lock(*mutex);
        said += text + "\n";
    };
    return {append, append};
}

void write_ppm(const std::string& path, int width, int height,
               const std::function<double(int, int, int)>& level) {
    std::string bytes = fmt::format("P6\n{} {}\n65535\n", width, height);
    for (int i = 0; i < 3 * width * height; ++i) {
        const long code = std::lround(65535 * level(i / 3 % width, i / 3 / width, i % 3));
        bytes += static_cast<char>(code / 256);
        bytes += static_cast<char>(code % 256);
    }
    write_file(path, bytes);
}

Rgb::Rgb(const std::string& path)
    : bytes(must("ffmpeg -nostdin -v error -i " + path +
                 " -frames:v 1 -c:v ppm -pix_fmt rgb24 -f image2pipe -")) {
    std::istringstream(bytes.substr(2, 20)) >> width >> height;
    bytes.erase(0, bytes.size() - std::size_t{3} * width * height);
}

std::array<int, 3> Rgb::at(double across, double down) const {
    const std::size_t at =
        3 * (static_cast<std::size_t>(down * height) * width + static_cast<std::size_t>(across * width));
    return {static_cast<unsigned char>(bytes[at]), static_cast<unsigned char>(bytes[at + 1]),
            static_cast<unsigned char>(bytes[at + 2])};
}

}  // namespace paneldrive::test
