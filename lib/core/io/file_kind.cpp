#include "core/io/file_kind.hpp"

#include <algorithm>
#include <filesystem>
#include <span>

#include "core/base/error.hpp"

namespace paneldrive {
namespace {

using namespace std::string_view_literals;

struct ForeignFormat {
    std::string_view what;
    std::string_view remedy;
    std::string_view signature;
    std::size_t signature_at = 0;
    std::string_view extension;
    bool could_be_samples = false;  ///< a raw stream could start with the signature
};

constexpr std::string_view from_fst = "convert it with `fst2vcd FILE > dump.vcd`";
constexpr std::string_view from_simulator = "let the simulator write a VCD";
constexpr std::string_view from_scope = "save the waveform as CSV";
constexpr std::string_view from_analyzer = "export the capture as VCD or CSV";
constexpr std::string_view from_archive = "unpack it and check the file inside";
constexpr std::string_view from_audio = "convert it to WAV with sox";
constexpr std::string_view from_picture =
    "make a stream of it with `paneldrive convert`, or export the samples as CSV";

constexpr auto foreign_formats = std::to_array<ForeignFormat>({
    {"an FST dump", from_fst, "\0\0\0\0\0\0\0\x01\x49"sv, 0, ".fst"},
    {"an FST dump", from_fst, "\x1F\x8B\x08\0\0\0\0\0"sv, 17},
    {"a GHW dump", "run GHDL with --vcd=dump.vcd", "GHDLwave", 0, ".ghw"},
    {"an LXT dump", "convert it with lxt2vcd", "", 0, ".lxt"},
    {"an LXT2 dump", "convert it with lxt2vcd", "", 0, ".lxt2"},
    {"a VZT dump", "convert it with vzt2vcd", "", 0, ".vzt"},
    {"a WLF dump of Questa or ModelSim", "convert it with wlf2vcd", "", 0, ".wlf"},
    {"an FSDB dump", "convert it with fsdb2vcd", "", 0, ".fsdb"},
    {"a VPD dump", "convert it with vpd2vcd", "", 0, ".vpd"},
    {"a Vivado waveform database", from_simulator, "Xilinx WAVE DATABASE", 0, ".wdb"},
    {"a Signal Tap file", from_analyzer, "", 0, ".stp"},
    {"a Saleae binary export", from_analyzer, "<SALEAE>"},
    {"a Saleae Logic 1 session", from_analyzer, "", 0, ".logicdata"},
    {"a Kingst session", from_analyzer, "", 0, ".kvdat"},
    {"a Keysight binary waveform", from_scope, "AG10"},
    {"a Keysight binary waveform", from_scope, "AG01"},
    {"a Keysight binary waveform", from_scope, "AG03"},
    {"a Rigol binary waveform", from_scope, "RG01"},
    {"a Rigol binary waveform", from_scope, "RG03"},
    {"a Rigol WFM waveform", from_scope, "\x01\xFF\xFF\xFF", 0, "", true},
    {"a Rigol WFM waveform", from_scope, "\xA5\xA5\0\0\0\0"sv, 0, "", true},
    {"a Rigol WFM waveform", from_scope, "\xA5\xA5\x38\0DS"sv},
    {"a Rigol WFM waveform", from_scope, "\xA5\xA5\xA4\x01"},
    {"a Tektronix WFM waveform", from_scope, ":WFM#", 2},
    {"a Tektronix ISF waveform", from_scope, ":WFMP", 0, ".isf"},
    {"an oscilloscope's WFM waveform", from_scope, "", 0, ".wfm"},
    {"a LeCroy waveform", from_scope, "WAVEDESC", 0, ".trc"},
    {"a LeCroy waveform", from_scope, "WAVEDESC", 11},
    {"a PicoScope session", from_scope, "", 0, ".psdata"},
    {"an HDF5 file", from_scope, "\x89HDF"},
    {"a MATLAB file", from_scope, "MATLAB 5.0 MAT"},
    {"a MATLAB file", from_scope, "MATLAB 7.3 MAT"},
    {"a NumPy array", "write it with tofile() as raw records, or with savetxt() as CSV", "\x93NUMPY"},
    {"a TDMS file", from_scope, "TDSm"},
    {"an Excel workbook", "save it as CSV", "\xD0\xCF\x11\xE0"},
    {"compressed twice with gzip", "pipe it through zcat", "\x1F\x8B\x08"},
    {"compressed with xz", "pipe it through xzcat", "\xFD\x37zXZ"},
    {"compressed with zstd", "pipe it through zstdcat", "\x28\xB5\x2F\xFD"},
    {"compressed with bzip2", "pipe it through bzcat", "1AY&SY", 4},
    {"compressed with lz4", "pipe it through lz4cat", "\x04\x22\x4D\x18"},
    {"compressed with lzip", "pipe it through `lzip -dc`", "LZIP"},
    {"compressed with lzma", "pipe it through lzcat", "", 0, ".lzma"},
    {"compressed with compress", "pipe it through zcat", "\x1F\x9D\x90", 0, "", true},
    {"compressed with Brotli", "pipe it through `brotli -dc`", "", 0, ".br"},
    {"a 7z archive", from_archive, "7z\xBC\xAF"},
    {"a RAR archive", from_archive, "Rar!\x1A"},
    {"a tar archive", from_archive, "ustar", 257},
    {"a FLAC file", from_audio, "fLaC"},
    {"an Ogg file", from_audio, "OggS"},
    {"an AIFF file", from_audio, "AIFF", 8},
    {"an AIFF file", from_audio, "AIFC", 8},
    {"a CAF file", from_audio, "caff\0"sv},
    {"an AU file", from_audio, ".snd"},
    {"a Wave64 file", from_audio, "riff\x2E\x91"},
    {"a big-endian WAV", from_audio, "RIFX"},
    {"a PNG picture", from_picture, "\x89PNG"},
    {"a JPEG picture", from_picture, "\xFF\xD8\xFF", 0, "", true},
    {"a BMP picture", from_picture, "", 0, ".bmp"},
    {"a WebP picture", from_picture, "WEBP", 8},
    {"an AVI video", from_picture, "AVI ", 8},
    {"an MP4 or QuickTime file", from_picture, "ftyp", 4},
    {"a Matroska video", from_picture, "\x1A\x45\xDF\xA3"},
});

std::string lower_extension(const std::string& path) {
    return to_lower(std::filesystem::path(path).extension().string());
}

void refuse_foreign_format(InputFile& file, const std::string& path, bool stated) {
    const std::string_view head = file.peek(512);
    const auto* found = std::ranges::find_if(foreign_formats, [&](const ForeignFormat& format) {
        return !format.signature.empty() && !(stated && format.could_be_samples) &&
               head.substr(std::min(format.signature_at, head.size())).starts_with(format.signature);
    });
    const std::string extension = lower_extension(path);
    if (found == foreign_formats.end() && !stated && !extension.empty())
        found = std::ranges::find(foreign_formats, extension, &ForeignFormat::extension);
    if (found != foreign_formats.end())
        fail("{} is {}, which cannot be read here; {}", file.name(), found->what, found->remedy);
}

std::string_view guess_format_without_signature(std::string_view head) {
    const bool wide_text = head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF");
    if (!wide_text && std::ranges::any_of(head, [](char c) { return static_cast<unsigned char>(c) < '\t'; }))
        return "raw";
    if (trim(head).starts_with("//")) return "memh";
    return head.find('$') != std::string_view::npos ? "vcd" : "csv";
}

}  // namespace

std::string without_gzip_extension(const std::string& path) {
    return lower_extension(path) == ".gz" ? path.substr(0, path.size() - 3) : path;
}

std::string_view identify_format(InputFile& file, const std::string& path, std::string_view expected,
                                 bool stated) {
    refuse_foreign_format(file, path, stated);
    const std::string_view head = file.peek(256);
    if (head.starts_with("\211DOTS")) {
        if (stated && expected != "dots")
            fail("{} is a dots stream, not {}; check -f and the description", file.name(), expected);
        return "dots";
    }
    const bool zip = head.starts_with("PK\3\4");
    if (!zip && !head.starts_with("RIFF") && !head.starts_with("RF64"))
        return expected.empty() ? guess_format_without_signature(head) : expected;
    if (zip && !file.size_bytes() && path != "-")
        fail("{} is a zip archive, such as an sr file, inside gzip or a pipe; save it as a plain file",
             file.name());
    const std::string_view format = zip ? "sr" : "wav";
    if (stated && expected != format) {
        fail("{} is {}, not {}; check -f and the description", file.name(), zip ? "a zip archive" : "a WAV",
             expected);
    }
    return format;
}

void refuse_unless_raw(InputFile& file, const Layout& layout) {
    constexpr std::size_t records_to_study = 16'384;
    if (layout.logic.empty()) return;
    std::uint32_t unused_bits = ~0U;
    for (const LogicLine& line : layout.logic) unused_bits &= ~(1U << line.bit);
    const std::size_t stride = layout.record_bytes();
    const auto bytes = std::as_bytes(std::span(file.peek(records_to_study * stride)));
    const auto unused_in = [&](std::size_t record) {
        return unused_bits & load_word(&bytes[record * stride + layout.offset_bytes(layout.analog.size())],
                                       bytes_of(layout.logic_type));
    };
    const std::size_t records = bytes.size() / stride;
    std::size_t changes = 0;
    for (std::size_t i = 1; i < records; ++i) changes += unused_in(i) != unused_in(i - 1) ? 1 : 0;
    if (changes > records / 8) {
        fail(
            "{} has no known format, and does not look like raw samples for this panel. If an instrument "
            "saved it, export CSV or VCD; if it is raw, give -f raw and the --type and --pins that it was "
            "made with",
            file.name());
    }
}

}  // namespace paneldrive
