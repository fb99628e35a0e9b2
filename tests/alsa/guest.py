"""Debian's own kernel in QEMU, with no network: a real ALSA, and USB sockets to plug into.

The guest runs this Python and this checkout, shared read-only.
"""

import json
import platform
import shutil
import socket
import subprocess
import sys
import textwrap
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.alsa.usb import Interface
from tests.support import needs

KERNEL = needs.ROOT / ".kernel_cache"
"""Where .ci/run unpacks it."""
_SOCKETS = 3
_MODULES = "virtio_pci virtio_console 9pnet_virtio 9p xhci_pci"
_SOUND_MODULES = "snd-seq snd-seq-midi snd-seq-dummy snd-usb-audio"
# With more processors, or with full preemption, the sequencer can keep up with a whole bank.
_MACHINE = """-accel tcg -cpu Nehalem -smp 1 -m 1024 -nic none -nodefaults -display none -no-reboot
    -initrd initrd -serial file:console -device qemu-xhci,id=usb -device virtio-serial-pci
    -chardev socket,id=agent,path=agent -device virtserialport,chardev=agent"""
_INIT = """#!/busybox sh
/busybox mkdir -p /box /proc /sys /dev /tmp /home; /busybox --install -s /box; PATH=/box
chmod 1777 /tmp /home; chmod 755 /
mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev
mkdir /dev/pts /dev/shm; mount -t devpts pts /dev/pts
for module in /modules/*; do insmod $module; done
share() {{ mkdir -p "$2"; mount -t 9p -o trans=virtio,ro,msize=512000,cache=loose $1 "$2"; }}
{shares}
for folder in bin lib lib64; do ln -s usr/$folder /$folder; done
export PATH=/usr/bin:/box HOME=/home LANG=C.UTF-8 FOUROP_AUDIO=off
cd "{root}"; exec "{python}" -m tests.alsa.agent
"""


class Result(NamedTuple):
    status: int
    output: str


class Guest:
    def __init__(self, agent, usb):
        self._agent, self.usb = agent, usb

    def start(self, code):
        self._agent.write(json.dumps(textwrap.dedent(code)) + "\n")
        self._agent.flush()

    def result(self):
        return Result(*json.loads(self._agent.readline()))

    def python(self, code):
        """What it prints. It must succeed."""
        self.start(code)
        status, output = self.result()
        assert status == 0, output
        return output

    def fourop(self, *words, before=""):
        """Runs a command, after the Python in `before`."""
        command = f"import sys; sys.argv[1:] = {[*map(str, words)]!r}"
        self.start(f"{textwrap.dedent(before)}\n{command}\nfrom fourop.cli import main; main()")
        return self.result()

    def plug(self, number, name="UM-ONE", sockets=1):
        """Returns the interface's cables, once the guest has made its ports."""
        cables = self.usb[number].plug(name, sockets)
        self.wait_for_cards()
        return cables

    def unplug(self, *numbers):
        for number in numbers:
            self.usb[number].unplug()
        self.wait_for_cards()

    def wait_for_cards(self):
        self.python(f"""
            import glob, time
            while len(glob.glob("/dev/snd/controlC*")) != {sum(bool(u.cables) for u in self.usb)}:
                time.sleep(0.05)
            time.sleep(0.2)
        """)


def wait_until(done, seconds=60):
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline, "time ran out"
        time.sleep(0.01)


@contextmanager
def booted(folder):
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        pytest.skip("the guest runs the host's own Python, which must be for Linux on x86-64")
    qemu = needs.program("qemu-system-x86_64")
    image = next(KERNEL.glob("boot/vmlinuz-*"), None) or needs.lacking(f"needs {KERNEL}")
    wanted = {Path(each) for each in ("/usr", sys.base_prefix, sys.prefix, needs.ROOT)}
    wanted.add(needs.data("unit"))
    shares = [path for path in sorted(wanted) if not wanted & set(path.parents)]
    _make_initrd(folder, image.name.removeprefix("vmlinuz-"), shares)
    command = [qemu, *_MACHINE.split(), "-kernel", image]
    command += ["-append", "console=ttyS0 quiet panic=-1 mitigations=off tsc=reliable"]
    for number, path in enumerate(shares):
        options = "security_model=none,readonly=on,multidevs=remap"
        command += ["-virtfs", f"local,path={path},mount_tag=share{number},{options}"]
    for number in range(_SOCKETS):
        command += ["-chardev", f"socket,id=usb{number},path=usb{number}"]
        command += ["-device", f"usb-redir,chardev=usb{number},bus=usb.0,port={number + 1}"]
    with ExitStack() as stack:
        keep = stack.enter_context
        usb = [keep(closing(Interface(folder / f"usb{number}"))) for number in range(_SOCKETS)]
        server = keep(socket.create_server(str(folder / "agent"), family=socket.AF_UNIX))
        server.settimeout(30)
        stack.callback(keep(subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL)).kill)
        line = keep(server.accept()[0])
        line.settimeout(300)
        agent = keep(line.makefile("rw"))
        assert agent.readline() == "ready\n", (folder / "console").read_text(errors="replace")
        yield Guest(agent, usb)


def _make_initrd(folder, version, shares):
    tree, busybox = folder / "tree", needs.program("busybox")
    for name in ("modules", "etc"):
        (tree / name).mkdir(parents=True)
    shutil.copy(busybox, tree)
    shutil.copy("/etc/ld.so.cache", tree / "etc")
    modprobe = [needs.program("/sbin/modprobe"), "-d", KERNEL, "-S", version, "--show-depends"]
    steps = subprocess.check_output([*modprobe, "-a", *f"{_MODULES} {_SOUND_MODULES}".split()])
    modules = [line.split()[1] for line in steps.decode().splitlines() if line.startswith("insmod")]
    for number, module in enumerate(dict.fromkeys(modules)):
        shutil.copy(module, tree / "modules" / f"{number:02}.ko")
    mounts = "\n".join(f'share share{number} "{path}"' for number, path in enumerate(shares))
    (tree / "init").write_text(_INIT.format(shares=mounts, root=needs.ROOT, python=sys.executable))
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in tree.rglob("*")).encode()
    pack = [busybox, "cpio", "-o", "-H", "newc", "-F", folder / "initrd"]
    subprocess.run(pack, input=names, cwd=tree, check=True, capture_output=True)
