"""Namespaces that pass for whole machines, on which daemons can run.

Each has its own name, processes, home, /tmp and /run, so `ray stop` on one sees nothing outside it, and all that it
started ends with it. They share one folder, as the nodes of a cluster often do.
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shlex import quote

import click
import psutil
from namespaces import Namespace, Network

CHECKOUT = Path(__file__).resolve().parents[1]
HOME = "/tmp/home"
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"

# Ray must look for no outward address, report nothing, and probe no cloud's metadata, which the empty file prevents.
# Without the first it cannot find its own address either, nor join a head: see `ray_stand_in.py`.
PROFILE = """
export RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 RAY_USAGE_STATS_ENABLED=0
export PATH=~/bin:{python}:$PATH
ray() {{ ~/bin/ray "$@"; }}
"""


class Machine(Namespace):
    def __init__(self, stack: ExitStack) -> None:
        super().__init__(stack, "--mount", "--uts", "--ipc", "--pid", "--fork", "--kill-child", "--mount-proc")
        (first,) = psutil.Process(self.pid).children()
        self._enter = ["nsenter", f"--target={first.pid}", "--net", "--mount", "--uts", "--ipc", "--pid"]
        self.folder = Path("/")

    def furnish(self, name: str, names: dict[str, str], folder: Path, *shown: str) -> None:
        """`names` gives the address of each machine, and `folder` is the one that they share."""
        needed = {folder, CHECKOUT, *map(Path, (sys.prefix, sys.base_prefix, *shown))}
        self.run(f"hostname {name}; mount -t tmpfs none /run; mkdir /run/tmp; mount -t tmpfs none /run/tmp")
        for path in sorted(quote(str(path)) for path in needed if path.is_relative_to("/tmp")):
            self.run(f"mkdir -p /run{path}; mount --bind {path} /run{path}")
        self.run(f"mount --rbind /run/tmp /tmp; mkdir -p {HOME}/bin /tmp/etc")
        self.name, self.address, self.folder = name, names[name], folder
        users = re.sub(r"(?m)^root:.*", f"root:x:0:0:root:{HOME}:/bin/bash", Path("/etc/passwd").read_text())
        hosts = "".join(f"{address} {host}\n" for host, address in {"localhost": "127.0.0.1", **names}.items())
        for file, text in {"passwd": users, "hosts": hosts, "nsswitch.conf": "hosts: files\n"}.items():
            self.run(f"cat >/tmp/etc/{file}; mount --bind /tmp/etc/{file} /etc/{file}", text)
        self.run("cat >~/.bashrc", PROFILE.format(python=quote(str(Path(sys.executable).parent))))
        self.run("echo '. ~/.bashrc' >~/.profile; echo {} >~/ray_bootstrap_config.yaml")
        self.run(f"ln -s {quote(str(CHECKOUT / 'scripts' / 'ray_stand_in.py'))} ~/bin/ray")

    def run(self, script: str, given: str = "", timeout: float = 120) -> str:
        """Run a script in the shared folder, as a user who has logged in, and return what it prints."""
        start = f"[[ ! -e ~/.bashrc ]] || . ~/.bashrc; set -e; cd {quote(str(self.folder))}"
        environment = {"PATH": SYSTEM_PATH, "HOME": HOME, "USER": "root", "LANG": "C.UTF-8"}
        # A daemon would hold a pipe open.
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            command = [*self._enter, "bash", "-c", f"{start}\n{script}"]
            try:
                status = subprocess.run(
                    command, input=given, text=True, env=environment, stdout=out, stderr=err, timeout=timeout
                ).returncode
            except subprocess.TimeoutExpired:
                status = None
            out.seek(0), err.seek(0)
            if status != 0:
                how = "timed out" if status is None else "failed"
                raise click.ClickException(f"`{script}` {how}:\n{out.read()[-4000:]}{err.read()[-4000:]}")
            return out.read().strip()


@contextmanager
def machines(names: list[str], logs: str, *shown: str) -> Iterator[list[Machine]]:
    """They see the `shown` folders even in /tmp. If the block fails, the ends of the files `logs` are printed."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="distprox-")))
        hosts = Network(stack, len(names), Machine).hosts
        for name, host in zip(names, hosts.values(), strict=True):
            host.furnish(name, dict(zip(names, hosts, strict=True)), folder, *shown)
        try:
            yield list(hosts.values())
        except click.ClickException:
            for host in hosts.values():
                click.echo(f"On {host.name}:\n{host.run(f'tail -v -n 15 {logs} || true')}", err=True)
            raise


def wait_for(what: str, condition: Callable[[], object], seconds: float = 300) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise click.ClickException(f"waited {seconds} s in vain for {what}")
        time.sleep(1)


def expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise click.ClickException(f"{what}: {found}, not {expected}")
    click.echo(f"{what}: {found}")
