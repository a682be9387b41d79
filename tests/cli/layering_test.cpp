#include <fstream>
#include <set>

#include "core/base/words.hpp"
#include "support/scratch.hpp"

namespace paneldrive::test {
namespace {

namespace fs = std::filesystem;

/// The rooms of lib, such as "core/base", in the order of the table in the architecture page.
Words documented_rooms() {
    return split(trim(must(R"(sed -n 's/^| `lib\/\([a-z\/]*\)` .*/\1/p' $SOURCE/docs/architecture.md)")),
                 '\n');
}

/// The project's headers that a file includes, and through those, all that it includes indirectly.
void collect_includes(const fs::path& file, std::set<std::string>& found) {
    constexpr std::string_view directive = "#include \"";
    std::ifstream text(file);
    for (std::string line; std::getline(text, line);) {
        if (!line.starts_with(directive)) continue;
        const std::string header = line.substr(directive.size(), line.rfind('"') - directive.size());
        if (found.insert(header).second) collect_includes(source_path("lib/" + header), found);
    }
}

std::set<std::string> rooms_used_by(const std::string& room) {
    std::set<std::string> headers;
    for (const auto& entry : fs::recursive_directory_iterator(source_path("lib/" + room))) {
        if (entry.path().string().ends_with("pp")) collect_includes(entry.path(), headers);
    }
    std::set<std::string> rooms;
    for (const std::string& header : headers) rooms.insert(header.substr(0, header.rfind('/')));
    rooms.erase("paneldrive");  // the public headers, which include no others
    return rooms;
}

/// The folders below `top` that hold C++ files, as paths from there.
std::set<std::string> folders_with_code(const std::string& top) {
    std::set<std::string> folders;
    for (const auto& entry : fs::recursive_directory_iterator(source_path(top))) {
        if (entry.path().string().ends_with("pp"))
            folders.insert(entry.path().parent_path().lexically_relative(source_path(top)));
    }
    return folders;
}

std::string wing_of(const std::string& room) {
    return room.substr(0, room.find('/'));
}

TEST_CASE("the architecture page lists every room of lib, and each includes only earlier ones") {
    const Words rooms = documented_rooms();
    std::set<std::string> folders = folders_with_code("lib");
    folders.erase("include/paneldrive");
    REQUIRE(folders == std::set(rooms.begin(), rooms.end()));
    std::set<std::string> allowed;
    for (const std::string& room : rooms) {
        allowed.insert(room);
        for (const std::string& used : rooms_used_by(room))
            CHECK_MESSAGE(allowed.contains(used), room, " includes ", used);
    }
}

TEST_CASE("the rooms of a wing stand together, so each wing includes only earlier ones too") {
    Words wings;
    for (const std::string& room : documented_rooms()) {
        if (wings.empty() || wings.back() != wing_of(room)) wings.push_back(wing_of(room));
    }
    CHECK(wings == Words{"core", "judge", "input", "drive", "output", "job", "view", "bench", "command"});
}

TEST_CASE("the judge sees nothing of how samples are made") {
    std::set<std::string> wings;
    for (const std::string& room : rooms_used_by("judge")) wings.insert(wing_of(room));
    CHECK(wings == std::set<std::string>{"core", "judge"});
    CHECK(must("cd $SOURCE/lib; grep -rho 'judge/.*hpp' input drive | sort -u") ==
          "judge/capture/waveforms.hpp\n");
}

TEST_CASE("tests mirrors lib") {
    std::set<std::string> others = folders_with_code("tests");
    for (const std::string& room : documented_rooms()) others.erase(room);
    CHECK(others == std::set<std::string>{"cli", "fuzz", "player", "released", "support"});
}

TEST_CASE("only the decoders and the picture writer see FFmpeg, and one header knows its versions") {
    CHECK(must("cd $SOURCE; grep -rlE '#include [\"<](libav|input/decode/ffmpeg.hpp)' cli lib | grep -v "
               "-E '^lib/input/(decode|frame|sampled)/'") == "lib/view/picture_writer.cpp\n");
    CHECK(must("cd $SOURCE; grep -rlE 'LIB(AV|SW)[A-Z]+_VERSION' cli lib") ==
          "lib/input/decode/ffmpeg.hpp\n");
}

TEST_CASE("every header opens with a comment on what it is for") {
    CHECK(
        must(
            R"(cd $SOURCE; find cli lib tests -name '*.hpp' | xargs awk 'FNR == 1 && !/^\/\/ ./ { print FILENAME }')") ==
        "");
}

}  // namespace
}  // namespace paneldrive::test
