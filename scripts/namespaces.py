"""Test hosts on this machine, joined by a bridge, with no route out. Needs Linux, root, iproute2 and util-linux."""

import subprocess
from collections.abc import Callable
from contextlib import ExitStack

import click


class Namespace:
    """A network namespace without a name. It ends with its last process, even if this script is killed."""

    def __init__(self, stack: ExitStack, *more: str) -> None:
        """`more` are further options for `unshare`."""
        command = ["unshare", "--net", *more, "bash", "-c", "echo && read"]
        holder = stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        if not (holder.stdout and holder.stdout.readline()):
            raise click.ClickException("cannot create a network namespace; run this as root")
        self.pid = holder.pid
        self.launcher = ["nsenter", f"--net=/proc/{self.pid}/ns/net"]
        self.ip("link set lo up")

    def ip(self, arguments: str) -> None:
        subprocess.run([*self.launcher, "ip", *arguments.split()], check=True)


class Network:
    """Hosts on one bridge, which is in a namespace of its own."""

    def __init__(self, stack: ExitStack, size: int, make: Callable[[ExitStack], Namespace] = Namespace) -> None:
        self._switch = Namespace(stack)
        self._switch.ip("link add bridge0 up type bridge")
        self.hosts = {f"10.99.0.{number}": make(stack) for number in range(1, size + 1)}
        for address, host in self.hosts.items():
            self._switch.ip(f"link add port{host.pid} up master bridge0 type veth peer name eth0 netns {host.pid}")
            host.ip(f"address add {address}/24 dev eth0")
            host.ip("link set eth0 up")

    def cut_off(self, host: Namespace) -> None:
        """From now on the host's packets vanish. Its link stays up and its processes live, so no one is told."""
        self._switch.ip(f"link set port{host.pid} nomaster")
