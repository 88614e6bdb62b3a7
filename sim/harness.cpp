// Runs a bench under Verilator. It knows nothing of the design: it pumps words into the bench's feeds and copies
// out what its taps show. docs/architecture.md describes the two streams.
//
// usage: simulation [+waves=FIRST_CYCLE]

#include <fcntl.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "Vtop.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

constexpr int kEventDescriptor = 3;
constexpr int kResetCycles = 2;
constexpr uint32_t kEndOfRound = 0xffff;

bool read_words(uint32_t* words, size_t count) { return std::fread(words, 4, count, stdin) == count; }

// The records that the host has queued for one feed.
class Feed {
 public:
  bool refill(size_t record_words) {
    uint32_t records;
    if (!read_words(&records, 1)) return false;
    if (next_ > words_.size() / 2) {
      words_.erase(words_.begin(), words_.begin() + next_);
      next_ = 0;
    }
    const size_t end = words_.size();
    words_.resize(end + records * record_words);
    return read_words(words_.data() + end, records * record_words);
  }

  // Replaces the record on offer if the bench took it at the last edge.
  template <typename Port>
  void drive(CData& valid, Port& data) {
    if (valid && !taken) return;
    valid = next_ < words_.size();
    if (!valid) return;
    std::memcpy(&data, &words_[next_], sizeof data);
    next_ += sizeof data / 4;
  }

  bool taken = false;

 private:
  std::vector<uint32_t> words_;
  size_t next_ = 0;
};

// The events of one round.
class Events {
 public:
  void begin(size_t most_words) {
    if (words_.size() < most_words) words_.resize(most_words);
    end_ = words_.data();
  }

  void add(uint32_t tap) { *end_++ = tap | cycle << 16; }

  template <typename Port>
  void add(uint32_t tap, const Port& data) {
    add(tap);
    std::memcpy(end_, &data, sizeof data);
    end_ += sizeof data / 4;
  }

  bool send() {
    add(kEndOfRound);
    for (auto* next = reinterpret_cast<char*>(words_.data()); next < reinterpret_cast<char*>(end_);) {
      const ssize_t written = write(kEventDescriptor, next, reinterpret_cast<char*>(end_) - next);
      if (written <= 0) return false;
      next += written;
    }
    return true;
  }

  uint32_t cycle = 0;

 private:
  std::vector<uint32_t> words_;
  uint32_t* end_ = nullptr;
};

// Generated for each bench: kFeedWords, kMostWordsPerCycle, drive() and sample().
#include "bench_ports.h"

class Simulation {
 public:
  Simulation(int argc, char** argv) {
    // Whatever has no reset starts with junk, as it would in hardware.
    context_.randReset(2);
    context_.randSeed(1);
    context_.commandArgs(argc, argv);
#if VM_TRACE
    context_.traceEverOn(true);
    first_traced_ = std::strtoull(context_.commandArgsPlusMatch("waves=") + std::strlen("+waves="), nullptr, 10);
#endif
    top_ = std::make_unique<Vtop>(&context_, "top");
#if VM_TRACE
    top_->trace(&waves_, 99);
    waves_.open("waves.vcd");
#endif
  }

  void run() {
    std::vector<Feed> feeds(sizeof kFeedWords / sizeof *kFeedWords);
    Events events;
    reset(feeds);
    for (uint32_t cycles; read_words(&cycles, 1);) {
      for (size_t i = 0; i < feeds.size(); ++i) {
        if (!feeds[i].refill(kFeedWords[i])) return;
      }
      events.begin(cycles * kMostWordsPerCycle + 1);
      for (events.cycle = 0; events.cycle < cycles; ++events.cycle, ++cycle_) {
        drive(*top_, feeds.data());
        clock(0);
        sample(*top_, feeds.data(), events);
        clock(1);
      }
      if (context_.gotFinish() || !events.send()) return;
    }
  }

  ~Simulation() {
    top_->final();
#if VM_TRACE
    waves_.close();
#endif
  }

 private:
  void reset(std::vector<Feed>& feeds) {
    for (auto& feed : feeds) feed.taken = true;
    drive(*top_, feeds.data());
    top_->rst_i = 1;
    for (int edge = 0; edge < 2 * kResetCycles; ++edge) {
      top_->clk_i = edge % 2;
      top_->eval();
    }
    top_->rst_i = 0;
  }

  void clock(int level) {
    top_->clk_i = level;
    top_->eval();
#if VM_TRACE
    if (cycle_ >= first_traced_) waves_.dump(cycle_ * 10 + level * 5);
#endif
  }

  VerilatedContext context_;
  std::unique_ptr<Vtop> top_;
  uint64_t cycle_ = 0;
#if VM_TRACE
  VerilatedVcdC waves_;
  uint64_t first_traced_ = 0;
#endif
};

}  // namespace

int main(int argc, char** argv) {
#ifdef F_SETPIPE_SZ
  // A round fits in the pipe, so the simulation does not wait for the checker.
  fcntl(kEventDescriptor, F_SETPIPE_SZ, 1 << 20);
  fcntl(STDIN_FILENO, F_SETPIPE_SZ, 1 << 20);
#endif
  Simulation(argc, argv).run();
  return 0;
}
