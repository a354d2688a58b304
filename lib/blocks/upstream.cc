// SPDX-License-Identifier: GPL-3.0-or-later
#include "upstream.h"

#include <gnuradio/block_registry.h>

namespace gr::ringshape
{
namespace
{

// GNU Radio keeps a message connection at its source only, and lists the blocks nowhere but in
// its registry's private map. An explicit instantiation may name private members.
using BlockMap = std::map<std::string, gr::block*> gr::block_registry::*;
using MapMutex = gr::thread::mutex gr::block_registry::*;
std::pair<BlockMap, MapMutex> registry_members();

template <BlockMap Map, MapMutex Mutex>
struct RegistryAccess {
    friend std::pair<BlockMap, MapMutex> registry_members() { return {Map, Mutex}; }
};
template struct RegistryAccess<&gr::block_registry::primitive_map, &gr::block_registry::d_mutex>;

} // namespace

gr::block* find_upstream(gr::block& block, bool along_tags, bool (*is_wanted)(gr::block&))
{
    std::vector<gr::block*> found{&block};
    for (size_t next = 0; next < found.size(); ++next) {
        const gr::block_detail_sptr detail = found[next]->detail();
        for (int port = 0; port < detail->ninputs(); ++port) {
            gr::block* writer = detail->input(port)->buffer()->link().get();
            if (is_wanted(*writer)) {
                return writer;
            }
            if (!(along_tags && writer->tag_propagation_policy() == gr::block::TPP_DONT) &&
                std::find(found.begin(), found.end(), writer) == found.end()) {
                found.push_back(writer);
            }
        }
    }
    return nullptr;
}

int message_sources(gr::block& block)
{
    const auto [map, mutex] = registry_members();
    const pmt::pmt_t own_name = block.alias_pmt();
    const gr::thread::scoped_lock lock(global_block_registry.*mutex);
    int count = 0;
    for (const auto& [name, source] : global_block_registry.*map) {
        const pmt::pmt_t ports = source->message_ports_out();
        for (size_t port = 0; port < pmt::length(ports); ++port) {
            for (auto rest = source->message_subscribers(pmt::vector_ref(ports, port));
                 pmt::is_pair(rest); rest = pmt::cdr(rest)) {
                count += pmt::eq(pmt::caar(rest), own_name) ? 1 : 0;
            }
        }
    }
    return count;
}

} // namespace gr::ringshape
