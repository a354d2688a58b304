// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose "air" is a file of complex64 samples. UHD reaches it through
// uhd-soapysdr. It answers only to driver=ringshape_virtual with air=PATH. Other arguments:
//   rx_air=PATH     another file for the receiver, to use both directions at once
//   rx_channels=N   the receiver's file holds so many channels, whose samples take turns
//   report=PATH     JSON of the settings and the bursts, written when a stream closes
//   clock=HZ        sample rates are this clock over a whole number, as on a USRP
//   overflow_at=N, overflow_samples=N    the receiver loses that stretch, and says so
//   unplug_at=N     the driver throws once N samples have passed
//   paced=1         the transmitter takes samples no faster than its rate
//   model=NAME      the habits of a real radio's driver, from radio_habits.h
//   buffer=N, queue=N    other sizes than the model's
//   lock_after=N    the oscillator locks once its sensor has been read N times
//   ramp=SECONDS    the amplifier loses this much of each burst's start
//   warn=TEXT       a warning in the log
#include "radio_habits.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <thread>

namespace
{

using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using Names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;

// No multiple of a buffer or symbol size, so that reads and writes end at awkward places.
constexpr size_t largest_transfer = 2039;
constexpr size_t idle_samples_after_burst = 137;

std::string text(const Kwargs& args, const std::string& key)
{
    return args.count(key) != 0 ? args.at(key) : "";
}

double number(const Kwargs& args, const std::string& key)
{
    return args.count(key) != 0 ? std::stod(args.at(key)) : 0;
}

class VirtualDevice : public SoapySDR::Device
{
public:
    explicit VirtualDevice(const Kwargs& args)
        : d_args(args), d_habits(habits_of(text(args, "model"))),
          d_overflow_at(number(args, "overflow_at")),
          d_overflow_samples(number(args, "overflow_samples"))
    {
        d_habits.buffer = args.count("buffer") != 0 ? number(args, "buffer") : d_habits.buffer;
        d_habits.queue = args.count("queue") != 0 ? number(args, "queue") : d_habits.queue;
        if (args.count("warn") != 0) {
            SoapySDR::log(SOAPY_SDR_WARNING, args.at("warn"));
        }
    }

    size_t getNumChannels(int direction) const override
    {
        if (direction == SOAPY_SDR_RX) {
            return rx_channels();
        }
        return d_habits.transmits ? 1 : 0;
    }
    bool hasHardwareTime(const std::string&) const override { return true; }

    Names listAntennas(int, size_t) const override { return {"A", "B"}; }
    void setAntenna(int, size_t, const std::string& name) override { d_antenna = name; }
    std::string getAntenna(int, size_t) const override { return d_antenna; }

    Names listClockSources() const override { return {"internal", "external", "unplugged"}; }
    void setClockSource(const std::string& name) override { d_clock_source = name; }
    std::string getClockSource() const override { return d_clock_source; }
    Names listSensors() const override { return {"ref_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(const std::string& key) const override
    {
        SoapySDR::ArgInfo info;
        info.key = info.name = key;
        info.type = SoapySDR::ArgInfo::BOOL;
        info.value = "false"; // a default, as in LimeSDR's driver
        return info;
    }
    std::string readSensor(const std::string&) const override
    {
        return d_clock_source == "unplugged" ? "false" : "true";
    }

    Names listSensors(int, size_t) const override { return {"lo_locked"}; }
    SoapySDR::ArgInfo getSensorInfo(int, size_t, const std::string& key) const override
    {
        return getSensorInfo(key);
    }
    std::string readSensor(int, size_t, const std::string&) const override
    {
        ++d_lock_readings;
        return is_locked() ? "true" : "false";
    }

    bool hasGainMode(int, size_t) const override { return true; }
    void setGainMode(int, size_t, bool automatic) override { d_agc = automatic; }
    bool getGainMode(int, size_t) const override { return d_agc; }
    Names listGains(int, size_t) const override { return {"PGA"}; }
    void setGain(int, size_t, const std::string&, double gain) override { d_gain = gain; }
    double getGain(int, size_t, const std::string&) const override { return d_gain; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override { return {0, 60}; }

    Names listFrequencies(int, size_t) const override { return {"RF"}; }
    void setFrequency(int, size_t channel, const std::string&, double hz, const Kwargs&) override
    {
        d_tuned_channels |= 1U << channel;
        if (hz >= d_habits.lowest_true_frequency) {
            d_frequency =
                std::clamp(hz, d_habits.frequencies.minimum(), d_habits.frequencies.maximum());
        }
    }
    double getFrequency(int, size_t, const std::string&) const override { return d_frequency; }
    RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return {d_habits.frequencies};
    }

    void setSampleRate(int, size_t, double rate) override
    {
        const double clock = number(d_args, "clock");
        d_rate = clock > 0 ? clock / std::round(clock / rate) : rate;
    }
    double getSampleRate(int, size_t) const override { return d_rate; }
    RangeList getSampleRateRange(int, size_t) const override { return d_habits.rates; }
    double getMasterClockRate() const override { return number(d_args, "clock"); }
    void setBandwidth(int, size_t, double hz) override { d_bandwidth = hz; }
    RangeList getBandwidthRange(int, size_t) const override { return d_habits.bandwidths; }

    Stream* setupStream(int direction, const std::string& format,
                        const std::vector<size_t>& channels, const Kwargs&) override
    {
        const bool sends = direction == SOAPY_SDR_TX;
        const auto path = text(d_args, sends || d_args.count("rx_air") == 0 ? "air" : "rx_air");
        if (!sends) {
            d_channels = channels.empty() ? std::vector<size_t>{0} : channels;
        }
        auto& air = sends ? d_sent : d_heard;
        air.open(path, (sends ? std::ios::out : std::ios::in) | std::ios::binary);
        if (format != "CF32" || !air) {
            throw std::runtime_error("cannot stream " + format + " on " + path);
        }
        return reinterpret_cast<Stream*>(&air);
    }
    size_t getStreamMTU(Stream*) const override
    {
        return std::max(d_habits.buffer, largest_transfer);
    }
    int activateStream(Stream* stream, int, long long, size_t) override
    {
        if (&air_of(stream) == &d_heard) {
            d_listening = true;
        }
        return 0;
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        if (&air_of(stream) == &d_heard) {
            d_listening = false;
        }
        return 0;
    }
    void closeStream(Stream* stream) override
    {
        air_of(stream).close();
        if (&air_of(stream) == &d_sent && queued() > 0) {
            const auto path = text(d_args, "air");
            std::filesystem::resize_file(path, std::filesystem::file_size(path) -
                                                   queued() * sizeof(Sample));
        }
        write_report();
    }

    int writeStream(Stream*, const void* const* buffers, size_t offered, int& flags, long long,
                    long) override
    {
        require_plugged_in();
        const size_t count = std::min(offered, largest_transfer);
        d_samples_sent += count;
        const auto* samples = static_cast<const Sample*>(buffers[0]);
        const double ramp = number(d_args, "ramp") * d_rate;
        const bool is_live = is_locked();
        for (size_t i = 0; i < count; ++i) {
            d_peak = std::max({d_peak, std::abs(samples[i].real()), std::abs(samples[i].imag())});
            d_burst_is_silent = d_burst_is_silent && samples[i] == Sample();
            d_held.push_back(is_live && d_open_burst + i >= ramp ? samples[i] : Sample());
        }
        d_open_burst += count;
        // The flag belongs to the last sample offered, so a partial write does not end a burst.
        if ((flags & SOAPY_SDR_END_BURST) != 0 && count == offered) {
            end_burst();
        }
        radiate(d_held.size() - d_held.size() % d_habits.buffer);
        return static_cast<int>(count);
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long) override
    {
        return SOAPY_SDR_TIMEOUT;
    }

    int readStream(Stream*, void* const* buffers, size_t room, int& flags, long long& time_ns,
                   long) override
    {
        if (!d_listening) {
            return SOAPY_SDR_TIMEOUT;
        }
        require_plugged_in();
        size_t count = std::min(room, largest_transfer);
        if (d_overflow_samples > 0) {
            if (d_position == d_overflow_at) {
                d_heard.seekg(d_overflow_samples * rx_channels() * sizeof(Sample), std::ios::cur);
                d_position += d_overflow_samples;
                d_overflow_samples = 0;
                return SOAPY_SDR_OVERFLOW;
            }
            count = std::min(count, d_overflow_at - d_position);
        }
        const size_t stride = rx_channels();
        std::vector<Sample> heard(count * stride);
        if (!d_heard.read(reinterpret_cast<char*>(heard.data()), heard.size() * sizeof(Sample))) {
            wait_for(count); // a radio does not end: after the file comes silence, in real time
        }
        for (size_t row = 0; row < d_channels.size(); ++row) {
            for (size_t i = 0; i < count; ++i) {
                static_cast<Sample*>(buffers[row])[i] = heard[i * stride + d_channels[row]];
            }
        }
        if (d_rate > d_habits.highest_reliable_rate) {
            d_heard.ignore(100 * sizeof(Sample));
        }
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround(1e9 * d_position / d_rate);
        d_position += count;
        return static_cast<int>(count);
    }

private:
    static std::fstream& air_of(Stream* stream) { return *reinterpret_cast<std::fstream*>(stream); }

    size_t rx_channels() const { return std::max<size_t>(number(d_args, "rx_channels"), 1); }

    void require_plugged_in() const
    {
        const auto limit = static_cast<size_t>(number(d_args, "unplug_at"));
        if (limit > 0 && d_position + d_samples_sent >= limit) {
            throw std::runtime_error("unplugged");
        }
    }

    void wait_for(size_t samples) const { std::this_thread::sleep_for(Seconds(samples / d_rate)); }

    bool is_locked() const { return d_lock_readings >= number(d_args, "lock_after"); }

    void end_burst()
    {
        if (!d_burst_is_silent) {
            d_bursts.push_back(d_open_burst);
        }
        d_open_burst = 0;
        d_burst_is_silent = true;
        if (d_habits.ends_bursts) {
            const size_t buffers =
                (d_held.size() + idle_samples_after_burst - 1) / d_habits.buffer + 1;
            d_held.resize(buffers * d_habits.buffer);
        }
    }

    //! The samples at the end of the air's file whose time has not come yet.
    size_t queued() const
    {
        const double ahead = Seconds(d_played_by - Clock::now()).count();
        return d_habits.queue > 0 && ahead > 0 ? static_cast<size_t>(ahead * d_rate) : 0;
    }

    void radiate(size_t count)
    {
        d_sent.write(reinterpret_cast<const char*>(d_held.data()), count * sizeof(Sample)).flush();
        d_held.erase(d_held.begin(), d_held.begin() + static_cast<std::ptrdiff_t>(count));
        d_played_by =
            std::max<decltype(d_played_by)>(d_played_by, Clock::now()) + Seconds(count / d_rate);
        if (number(d_args, "paced") != 0) {
            wait_for(count);
        } else if (const size_t waiting = queued(); waiting > d_habits.queue) {
            wait_for(waiting - d_habits.queue);
        }
    }

    void write_report() const
    {
        std::ofstream out(text(d_args, "report"));
        out.precision(15);
        out << R"({"frequency": )" << d_frequency << R"(, "rate": )" << d_rate << R"(, "gain": )"
            << d_gain << R"(, "antenna": ")" << d_antenna << R"(", "clock_source": ")"
            << d_clock_source << R"(", "peak": )" << d_peak << R"(, "unended_samples": )"
            << d_open_burst << R"(, "agc": )" << d_agc << R"(, "bandwidth": )" << d_bandwidth
            << R"(, "tuned_channels": )" << d_tuned_channels << R"(, "bursts": [)";
        for (size_t i = 0; i < d_bursts.size(); ++i) {
            out << (i > 0 ? ", " : "") << d_bursts[i];
        }
        out << "]}\n";
    }

    Kwargs d_args;
    Habits d_habits;
    size_t d_overflow_at;
    size_t d_overflow_samples;
    std::string d_antenna = "A";
    std::string d_clock_source = "internal";
    double d_gain = 17; // whatever the last user left
    bool d_agc = true;
    double d_frequency = 1e9;
    double d_rate = 1e6;
    double d_bandwidth = 28e6;
    mutable int d_lock_readings = 0;
    std::fstream d_sent;
    std::fstream d_heard;
    std::vector<size_t> d_channels;
    unsigned d_tuned_channels = 0; //!< a bit for each
    bool d_listening = false;
    size_t d_position = 0;
    size_t d_samples_sent = 0;
    size_t d_open_burst = 0;
    bool d_burst_is_silent = true;
    std::vector<size_t> d_bursts; //!< their lengths, but not of those that are all zeros
    std::vector<Sample> d_held;
    std::chrono::time_point<Clock, Seconds> d_played_by;
    float d_peak = 0;
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    if (text(args, "driver") != "ringshape_virtual" || args.count("air") == 0) {
        return {};
    }
    return {args};
}

SoapySDR::Device* make(const Kwargs& args)
{
    // SoapySDR calls this for a driver that was named, even if that found nothing.
    if (find(args).empty()) {
        throw std::runtime_error("no virtual device matches");
    }
    return new VirtualDevice(args);
}

const SoapySDR::Registry registration("ringshape_virtual", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
