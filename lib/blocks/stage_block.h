// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment_watch.h"
#include "frame_block.h"
#include "link_follower.h"
#include "link_ports.h"
#include "upstream.h"

namespace gr::ringshape
{

//! A FrameBlock whose ports and work follow from a link.
class StageBlock : public link_block, public FrameBlock
{
public:
    struct Stage {
        PortList inputs;
        PortList outputs;
        std::function<void(StageBlock&, size_t frame)> work;
    };
    using Describe = std::function<Stage(const Link&, const LinkPorts&)>;

    StageBlock(const char* name, const Link& link, const Describe& describe, bool pads = false)
        : StageBlock(name, link, describe, describe(link, LinkPorts(link)), pads)
    {
    }

    void set_link(const BurstLink& link) override { d_follower.request(link); }

    bool start() override
    {
        d_follower.start(*this);
        StageBlock* demodulator = this;
        while (demodulator != nullptr && demodulator->name() != "ofdm_demodulator") {
            demodulator = find_upstream<StageBlock>(*demodulator, false);
        }
        alignment.start(demodulator != nullptr ? &demodulator->alignment : nullptr);
        return FrameBlock::start();
    }

    void note_outcome(bool ok) { alignment.note_outcome(ok, d_logger); }

    AlignmentWatch alignment;

private:
    StageBlock(const char* name, const Link& link, Describe describe, Stage stage, bool pads)
        : gr::block(name, signature_of(stage.inputs), signature_of(stage.outputs)),
          FrameBlock(stage.inputs, stage.outputs), d_describe(std::move(describe)),
          d_stage(std::move(stage)), d_follower({0, "", link})
    {
        d_pads = pads;
        take_link_messages(*this, d_logger);
    }

    void process(size_t frames) override
    {
        for (size_t frame = 0; frame < frames; ++frame) {
            d_stage.work(*this, frame);
        }
    }

    bool take_tag(const gr::tag_t& tag, int64_t position) override
    {
        return position >= 0 ? d_follower.take(tag, position) : tagged_link(tag).has_value();
    }

    size_t frames_before_change(int64_t position, size_t items) override
    {
        return d_follower.frames_before_change(position, items);
    }

    void change() override
    {
        const BurstLink next = d_follower.change();
        d_stage = d_describe(next.link, LinkPorts(next.link));
        reshape(d_stage.inputs, d_stage.outputs, link_tag(next));
    }

    Describe d_describe;
    Stage d_stage;
    LinkFollower d_follower;
};

} // namespace gr::ringshape
