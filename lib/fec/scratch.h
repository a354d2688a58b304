// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::ringshape
{

//! Bytes in the widest vector that any kernel uses.
constexpr int widest_vector = 64;

constexpr int whole_vectors(int bytes)
{
    return (bytes + widest_vector - 1) & -widest_vector;
}

//! Aligned working memory that only grows, with room on both sides for whole-vector overruns.
template <class Item>
class Scratch
{
public:
    //! The contents are lost if it has to grow.
    Item* reserve(size_t count)
    {
        if (d_items.size() < count + 3 * margin) {
            d_items.assign(count + 3 * margin, Item{});
            const auto address = reinterpret_cast<uintptr_t>(d_items.data());
            d_first = margin + -address % widest_vector / sizeof(Item);
        }
        return data();
    }
    Item* data() { return d_items.data() + d_first; }
    const Item* data() const { return d_items.data() + d_first; }

private:
    static constexpr size_t margin = 8 * widest_vector;
    std::vector<Item> d_items;
    size_t d_first = 0;
};

} // namespace gr::ringshape
