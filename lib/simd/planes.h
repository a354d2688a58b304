// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>
#include <new>
#include <vector>

namespace gr::ringshape
{

//! Floats in the widest vector. Kernels work on whole vectors, so their rows are padded to this.
constexpr int float_lanes = 16;

constexpr int padded(int count)
{
    return (count + float_lanes - 1) / float_lanes * float_lanes;
}

template <class Item>
struct VectorAllocator {
    using value_type = Item;
    static constexpr std::align_val_t alignment{float_lanes * sizeof(float)};

    VectorAllocator() = default;
    template <class Other>
    explicit VectorAllocator(const VectorAllocator<Other>& /*other*/)
    {
    }
    Item* allocate(size_t count)
    {
        return static_cast<Item*>(::operator new(count * sizeof(Item), alignment));
    }
    void deallocate(Item* items, size_t /*count*/) { ::operator delete(items, alignment); }
    bool operator==(const VectorAllocator& /*other*/) const { return true; }
    bool operator!=(const VectorAllocator& /*other*/) const { return false; }
};

template <class Item>
using AlignedVector = std::vector<Item, VectorAllocator<Item>>;

//! At least `count` items of a scratch buffer that only ever grows.
template <class Buffer>
auto* scratch(Buffer& buffer, size_t count)
{
    if (buffer.size() < count) {
        buffer.resize(count);
    }
    return buffer.data();
}

//! Rows of floats, each padded to whole vectors.
class Planes
{
public:
    Planes() = default;
    Planes(int rows, int columns) { reshape(rows, columns); }

    //! Keeps the memory. New memory is zero, reused memory is stale.
    void reshape(int rows, int columns)
    {
        d_rows = rows;
        d_stride = padded(columns);
        // One spare vector lets a kernel read from any column on.
        scratch(d_values, static_cast<size_t>(rows) * d_stride + float_lanes);
    }
    int rows() const { return d_rows; }
    int stride() const { return d_stride; }
    float* operator[](int row) { return d_values.data() + static_cast<size_t>(row) * d_stride; }
    const float* operator[](int row) const
    {
        return d_values.data() + static_cast<size_t>(row) * d_stride;
    }

private:
    int d_rows = 0;
    int d_stride = 0;
    AlignedVector<float> d_values;
};

//! A complex matrix with real and imaginary parts apart.
struct ComplexPlanes {
    Planes re;
    Planes im;

    void reshape(int rows, int columns)
    {
        re.reshape(rows, columns);
        im.reshape(rows, columns);
    }
    std::complex<float> at(int row, int column) const { return {re[row][column], im[row][column]}; }
    void set(int row, int column, std::complex<float> value)
    {
        re[row][column] = value.real();
        im[row][column] = value.imag();
    }
};

//! Real and imaginary parts in turn.
inline const float* components(const std::complex<float>* values)
{
    return reinterpret_cast<const float*>(values);
}

inline float* components(std::complex<float>* values)
{
    return reinterpret_cast<float*>(values);
}

//! a * b without the checks for infinities that make std::complex slow.
template <class Real>
std::complex<Real> product(std::complex<Real> a, std::complex<Real> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

template <class Real>
Real energy_of(std::complex<Real> value)
{
    return value.real() * value.real() + value.imag() * value.imag();
}

} // namespace gr::ringshape
