# SPDX-License-Identifier: GPL-3.0-or-later
"""A TUN interface of Linux: the kernel's IP packets, one to a read or write."""

import contextlib
import errno
import fcntl
import ipaddress
import os
import re
import select
import socket
import struct

# From linux/if_tun.h, linux/if.h and linux/sockios.h.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI, _IFF_UP = 0x400454CA, 0x1, 0x1000, 0x1
_SET_FLAGS, _SET_ADDRESS, _SET_NETMASK, _SET_MTU, _SET_QUEUE = (
    0x8914,
    0x8916,
    0x891C,
    0x8922,
    0x8943,
)
_REQUEST = struct.Struct("16s24s")
# The default of 500 would hold seconds of traffic on a slow link.
_QUEUE_PACKETS = 32
_LARGEST_PACKET = 65535


def checked_address(text: str) -> ipaddress.IPv4Interface:
    try:
        address = ipaddress.IPv4Interface(text.strip())
    except ValueError:
        address = None
    if address is None or address.network.prefixlen == 32:
        raise ValueError(f"--address is {text!r}; allowed: one with its network, as 10.7.0.1/24")
    return address


class Tun:
    """It goes when it is closed, unless `ip tuntap add` made it."""

    def __init__(self, name: str) -> None:
        if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,14}", name):
            raise ValueError(
                f"--interface is {name!r}; allowed: up to 15 letters, digits, _ . or -"
            )
        self.name = name
        self._fd = os.open("/dev/net/tun", os.O_RDWR)
        try:
            self._request(self._fd, _TUNSETIFF, struct.pack("H", _IFF_TUN | _IFF_NO_PI))
        except OSError:
            self.close()
            raise

    def _request(self, fd: int, code: int, value: bytes) -> None:
        try:
            fcntl.ioctl(fd, code, _REQUEST.pack(self.name.encode(), value))
        except OSError as error:
            cure = (
                f"; run as root, or make it once with: sudo ip tuntap add {self.name} mode tun "
                "user $USER, set it up with ip, and give no --address"
            )
            raise OSError(
                f"interface {self.name}: {error.strerror}{cure * (error.errno == errno.EPERM)}"
            ) from None

    def configure(self, address: ipaddress.IPv4Interface, mtu: int) -> None:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
            for code, value in (
                (_SET_ADDRESS, struct.pack("H2x4s", socket.AF_INET, address.ip.packed)),
                (_SET_NETMASK, struct.pack("H2x4s", socket.AF_INET, address.netmask.packed)),
                (_SET_MTU, struct.pack("i", mtu)),
                (_SET_FLAGS, struct.pack("H", _IFF_UP)),
            ):
                self._request(control.fileno(), code, value)
            with contextlib.suppress(OSError):  # in a container, not even root may
                self._request(control.fileno(), _SET_QUEUE, struct.pack("i", _QUEUE_PACKETS))

    def read(self, timeout: float) -> bytes | None:
        is_ready = select.select([self._fd], [], [], timeout)[0]
        return os.read(self._fd, _LARGEST_PACKET) if is_ready else None

    def write(self, packet: bytes) -> None:
        """The kernel refuses what is no IP packet, and all while the interface is down."""
        try:
            os.write(self._fd, packet)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.EIO):
                raise

    def close(self) -> None:
        os.close(self._fd)
