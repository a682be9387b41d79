#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "input/decode/shown.hpp"

namespace paneldrive::test {
namespace {

/// Listens on a free port of the loopback interface.
class LoopbackListener {
public:
    LoopbackListener() {
        socklen_t size = sizeof address_;
        REQUIRE((bind(socket_, address(), size) == 0 && listen(socket_, 16) == 0 &&
                 getsockname(socket_, address(), &size) == 0));
    }
    LoopbackListener(const LoopbackListener&) = delete;
    LoopbackListener& operator=(const LoopbackListener&) = delete;
    ~LoopbackListener() { close(socket_); }

    sockaddr* address() { return reinterpret_cast<sockaddr*>(&address_); }
    [[nodiscard]] int port() const { return ntohs(address_.sin_port); }
    [[nodiscard]] bool was_called() const {
        pollfd waiting{socket_, POLLIN, 0};
        return poll(&waiting, 1, 0) != 0;
    }

private:
    int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    sockaddr_in address_{AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
};

TEST_CASE("no graph, list or device opens a network address") {
    const Scratch scratch;
    LoopbackListener listener;
    const auto quoted = [&](const char* protocol) {
        return fmt::format(R"('{}\://127.0.0.1\:{}/a')", protocol, listener.port());
    };
    write_file("graph.txt", "movie=" + quoted("http"));
    write_file(
        "list.ffconcat",
        fmt::format(
            "ffconcat version 1.0\nfile http://127.0.0.1:{}/a.ts\noption protocol_whitelist http,tcp\n",
            listener.port()));
    const auto lavfi = [](const std::string& graph) { return "\"" + graph + "\" --input-format lavfi"; };
    for (const std::string& input :
         {lavfi("movie=" + quoted("http")), lavfi("testsrc,metadata=print:file=" + quoted("tcp")),
          lavfi("graph") + " --input-option graph_file=graph.txt",
          std::string("list.ffconcat --input-option safe=0")}) {
        const Outcome outcome =
            shell("timeout 10 paneldrive convert " + input + " -p acx306ak --fields 2 -o x.raw");
        CHECK(outcome.status == 1);
        check_says(outcome.err, {"only local files"});
    }
    // This filter would take commands from the network. It gets no socket, so it never finds the port in use.
    const std::string commanded = fmt::format(R"(testsrc,zmq=b='tcp\://127.0.0.1\:{}')", listener.port());
    check_says(shell("paneldrive convert " + lavfi(commanded) + " -p acx306ak --fields 2 -o x.raw").err,
               {"only local files"});
    // An X display's number is its port less 6000.
    CHECK(shell(fmt::format("timeout 10 paneldrive convert 127.0.0.1:{} --input-format x11grab -p acx306ak "
                            "--fields 2 -o x.raw",
                            listener.port() - 6000))
              .status != 0);
    CHECK(!listener.was_called());

    // A graph still reads local files, and the program that called the library keeps its network.
    ffmpeg(patch("white") + " white.png");
    StreamOptions options = options_for("acx306ak");
    options.input_format = "lavfi";
    CHECK(convert("movie=white.png", options).fields == 2);
    const int caller = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(connect(caller, listener.address(), sizeof(sockaddr_in)) == 0);
    CHECK(listener.was_called());
    close(caller);
}

}  // namespace
}  // namespace paneldrive::test
