#include "lib/space/formats/decompression.hpp"

#include <lz4.h>
#include <lzma.h>
#include <zlib.h>

#include <climits>

namespace dtcrit {

std::optional<std::string> decompress(Compressor compressor, std::string_view packed, std::size_t size) {
  // zlib cannot do better than 1032 to 1, nor LZMA than about 7,000.
  const std::size_t best_ratio = compressor == Compressor::Lzma ? 8000 : 1100;
  if (size > best_ratio * packed.size() || size > INT_MAX || packed.size() > INT_MAX) return std::nullopt;
  std::string bytes(size, '\0');
  const auto* from = reinterpret_cast<const unsigned char*>(packed.data());
  auto* into = reinterpret_cast<unsigned char*>(bytes.data());
  if (compressor == Compressor::Zlib) {
    uLongf written = size;
    if (uncompress(into, &written, from, packed.size()) != Z_OK) return std::nullopt;
    bytes.resize(written);
  } else if (compressor == Compressor::Lzma) {
    std::uint64_t most_memory = 1U << 30U;
    std::size_t read = 0;
    std::size_t written = 0;
    if (lzma_stream_buffer_decode(&most_memory, 0, nullptr, from, &read, packed.size(), into, &written, size) !=
        LZMA_OK)
      return std::nullopt;
    bytes.resize(written);
  } else {
    const int written =
        LZ4_decompress_safe(packed.data(), bytes.data(), static_cast<int>(packed.size()), static_cast<int>(size));
    if (written < 0) return std::nullopt;
    bytes.resize(static_cast<std::size_t>(written));
  }
  return bytes;
}

}  // namespace dtcrit
