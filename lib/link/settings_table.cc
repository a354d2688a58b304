// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/settings_table.h"

#include "link/harq.h"
#include "require.h"
#include "shaping/constant_composition.h"
#include "shaping/shaping_code.h"

namespace gr::ringshape
{
namespace
{

// The words of the table's column `allowed`.
constexpr auto any = [] { return Allowed(); };
constexpr auto range = [](double low, double high) {
    return Allowed{std::pair(low, high), {}, {}};
};
constexpr auto one_of = [](const std::vector<double>& values) { return Allowed{{}, values, {}}; };

Allowed named(std::initializer_list<const char*> names)
{
    Allowed allowed;
    for (const char* name : names) {
        allowed.names.emplace_back(name, "");
    }
    return allowed;
}

template <class Part>
Allowed kinds()
{
    Allowed allowed;
    for (const auto& [name, kind] : Kind<Part>::all()) {
        allowed.names.emplace_back(name, kind->summary);
    }
    return allowed;
}

Allowed if_used(Allowed allowed)
{
    allowed.only_if_used = true;
    return allowed;
}

template <class Value>
Allowed default_first(const Value& initial, Allowed allowed)
{
    if constexpr (std::is_same_v<Value, std::string>) {
        std::stable_partition(allowed.names.begin(), allowed.names.end(),
                              [&](const auto& entry) { return entry.first == initial; });
    }
    return allowed;
}

template <class Value>
constexpr const char* type_name = std::is_same_v<Value, int>            ? "int"
                                  : std::is_same_v<Value, double>       ? "float"
                                  : std::is_same_v<Value, bool>         ? "bool"
                                  : std::is_same_v<Value, std::string>  ? "name"
                                  : std::is_same_v<Value, DelayProfile> ? "profile"
                                                                        : "points";
template <class Value>
constexpr const char* type_name<std::optional<Value>> = type_name<Value>;

template <class Value>
void check(const Setting& setting, const Value& value)
{
    const Allowed& allowed = setting.allowed;
    if constexpr (std::is_arithmetic_v<Value>) {
        if (allowed.range) {
            require_range(setting.name, value, allowed.range->first, allowed.range->second);
        } else if (!allowed.numbers.empty()) {
            require_choice(setting.name, value, allowed.numbers);
        }
    } else if constexpr (std::is_same_v<Value, std::string>) {
        std::vector<std::string> names(allowed.names.size());
        std::transform(allowed.names.begin(), allowed.names.end(), names.begin(),
                       [](const auto& entry) { return entry.first; });
        require_choice(setting.name, value, names);
    }
}

template <class Value>
void check(const Setting& setting, const std::optional<Value>& value)
{
    if (value) {
        check(setting, *value);
    }
}

} // namespace

std::vector<Setting> settings_table()
{
    return {
#define RINGSHAPE_SETTING(type, name, initial, allowed, ...)                                       \
    {#name, type_name<type>, default_first(LinkSettings().name, allowed), __VA_ARGS__,             \
     [](const Setting& row, const LinkSettings& settings) { check(row, settings.name); }},
#include <gnuradio/ringshape/link_settings.def>
#undef RINGSHAPE_SETTING
    };
}

bool send_alike(const LinkSettings& a, const LinkSettings& b)
{
    bool alike = true;
#define RINGSHAPE_SETTING(type, name, initial, allowed, group, ...)                                \
    alike = alike && (std::string_view(group) == "Receiver" || a.name == b.name);
#include <gnuradio/ringshape/link_settings.def>
#undef RINGSHAPE_SETTING
    return alike;
}

void require_settings(const LinkSettings& settings)
{
    for (const Setting& row : settings_table()) {
        if (!row.allowed.only_if_used) {
            row.check(row, settings);
        }
    }
}

void require_setting(const LinkSettings& settings, const std::string& name)
{
    for (const Setting& row : settings_table()) {
        if (row.name == name) {
            return row.check(row, settings);
        }
    }
    refuse("there is no setting ", name);
}

} // namespace gr::ringshape
