// Passes items from thread to thread, in order, and holds back the thread that makes them.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>

namespace paneldrive {

template <typename Item>
class BoundedQueue {
public:
    explicit BoundedQueue(std::size_t most_items) : most_items_(most_items) {}

    /// Waits for room. Once the queue has ended, it drops the item and returns false.
    bool put(Item item) {
        std::unique_lock lock(mutex_);
        has_room_.wait(lock, [&] { return ended_ || items_.size() < most_items_; });
        if (ended_) return false;
        items_.push_back(std::move(item));
        has_items_.notify_one();
        return true;
    }

    /// Waits for an item. After the last one it is empty, or throws the error that ended the queue. It is
    /// also empty if `timeout` passes first.
    std::optional<Item> take(std::optional<std::chrono::milliseconds> timeout = std::nullopt) {
        std::unique_lock lock(mutex_);
        const auto is_ready = [&] { return ended_ || !items_.empty(); };
        if (timeout) {
            has_items_.wait_for(lock, *timeout, is_ready);
        } else {
            has_items_.wait(lock, is_ready);
        }
        if (items_.empty() && error_) std::rethrow_exception(error_);
        if (items_.empty()) return std::nullopt;
        std::optional<Item> item = std::move(items_.front());
        items_.pop_front();
        has_room_.notify_one();
        return item;
    }

    /// No more items will come.
    void end(const std::exception_ptr& error = nullptr) {
        const std::lock_guard lock(mutex_);
        if (!ended_) error_ = error;
        ended_ = true;
        has_room_.notify_all();
        has_items_.notify_all();
    }

    /// No more items are wanted, not even those that wait.
    void abandon() {
        end();
        const std::lock_guard lock(mutex_);
        items_.clear();
    }

private:
    std::size_t most_items_;
    std::mutex mutex_;
    std::condition_variable has_room_;
    std::condition_variable has_items_;
    std::deque<Item> items_;
    bool ended_ = false;
    std::exception_ptr error_;
};

}  // namespace paneldrive
