#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace dtcrit {

enum class Compressor { Zlib, Lzma, Lz4 };

/// One block, which holds at most `size` bytes. Empty if it is damaged, or too short to hold so many.
std::optional<std::string> decompress(Compressor compressor, std::string_view packed, std::size_t size);

}  // namespace dtcrit
