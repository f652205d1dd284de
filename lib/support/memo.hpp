#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

namespace dtcrit {

/// Computes the value of each key once, however many threads ask. A failure is not remembered.
template <class Key, class Value>
class Memo {
 public:
  template <class Compute>
  std::shared_ptr<Value> get(const Key& key, Compute compute) {
    const std::shared_ptr<Entry> entry = find(key);
    const std::scoped_lock lock(entry->mutex);
    if (!entry->value) entry->value = std::make_shared<Value>(compute());
    return entry->value;
  }

  /// Values stay alive while they are in use.
  void forget_below(const Key& key) {
    const std::scoped_lock lock(mutex_);
    entries_.erase(entries_.begin(), entries_.lower_bound(key));
  }

 private:
  struct Entry {
    std::mutex mutex;
    std::shared_ptr<Value> value;
  };

  std::shared_ptr<Entry> find(const Key& key) {
    const std::scoped_lock lock(mutex_);
    std::shared_ptr<Entry>& entry = entries_[key];
    if (!entry) entry = std::make_shared<Entry>();
    return entry;
  }

  std::mutex mutex_;
  std::map<Key, std::shared_ptr<Entry>> entries_;
};

}  // namespace dtcrit
