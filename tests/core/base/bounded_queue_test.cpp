#include "core/base/bounded_queue.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <thread>

namespace paneldrive::test {
namespace {

TEST_CASE("a queue gives its items in order, holds their maker back, and then throws its error") {
    constexpr int items = 1000;
    BoundedQueue<int> queue(2);
    std::atomic<int> made = 0;
    const std::jthread maker([&] {
        for (; made < items; ++made) queue.put(made);
        queue.end(std::make_exception_ptr(std::runtime_error("broken")));
    });
    for (int taken = 0; taken < items; ++taken) {
        CHECK(made <= taken + 2);
        CHECK(queue.take() == taken);
    }
    CHECK_THROWS_WITH(queue.take(), "broken");
}

TEST_CASE("an abandoned queue frees a maker that waits, and gives nothing more") {
    BoundedQueue<int> queue(1);
    CHECK(!queue.take(std::chrono::milliseconds(0)));
    CHECK(queue.put(1));
    bool was_wanted = true;
    std::jthread maker([&] { was_wanted = queue.put(2); });
    queue.abandon();
    maker.join();
    CHECK(!was_wanted);
    CHECK(!queue.take());
}

}  // namespace
}  // namespace paneldrive::test
