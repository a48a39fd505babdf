"""Run `ray up` on cluster/launcher.yaml, from one machine to two others over SSH, and count on both.

Needs what `namespaces.py` does, and Debian's openssh-server, rsync and tmux. The machines have no route out, so the
packages that they install are downloaded first.
"""

import json
import subprocess
import sys
from shlex import quote

import click
import networkx as nx
from machines import CHECKOUT, Machine, expect, machines, wait_for

import distprox

LAUNCHER = CHECKOUT / "cluster" / "launcher.yaml"
VERTICES = 46


def start_sshd(host: Machine) -> None:
    host.run("mkdir /run/sshd ~/.ssh ~/.pip; cp key.pub ~/.ssh/authorized_keys; ssh-keygen -qN '' -t ed25519 -f ~/host")
    host.run(
        "cat >~/.pip/pip.conf", f"[install]\nno-index = true\ncompile = false\nfind-links = {host.folder}/wheels\n"
    )
    options = f"-o ListenAddress={host.address} -o StrictModes=no -o PasswordAuthentication=no -o UsePAM=yes"
    host.run(f"/usr/sbin/sshd -f /dev/null -h ~/host -E /tmp/sshd.log {options}")


def runs_ray(host: Machine) -> bool:
    return bool(host.run("pgrep -x -r D,R,S raylet || true"))


@click.command(help=__doc__)
@click.option("--venv", type=click.Path(True, resolve_path=True), help="One with another Ray to launch with.")
def main(venv: str | None) -> None:
    program = quote(f"{venv}/bin/ray") if venv else "ray"
    text = LAUNCHER.read_text()
    pinned = text[text.index("ray[default]") :].partition("'")[0]
    expected = distprox.count(nx.gnp_random_graph(VERTICES, 0.3, seed=1), "bipartite")
    logs = "/tmp/sshd.log /tmp/ray/session_latest/logs/monitor.*"
    with machines(["laptop", "head", "worker"], logs, venv or sys.prefix) as (laptop, head, worker):
        folder = laptop.folder
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder / "wheels"]
        subprocess.run([*download, CHECKOUT, pinned, "hatchling"], check=True)
        laptop.run("ssh-keygen -qN '' -t ed25519 -f key")
        start_sshd(head)
        start_sshd(worker)
        for blank, value in {
            "HEAD_PRIVATE_IP": head.address,
            "FIRST_WORKER_PRIVATE_IP, SECOND_WORKER_PRIVATE_IP": worker.address,
            "SSH_USER": "root",
            "SSH_KEY_FILE": str(folder / "key"),
        }.items():
            text = text.replace(blank, value)
        (folder / "launcher.yaml").write_text(text)

        def ray(verb: str, arguments: str) -> str:
            command = f"cd {quote(str(CHECKOUT))}; {program} {verb} {folder}/launcher.yaml {arguments}"
            return laptop.run(command, timeout=600)

        click.echo(f"launching with Ray {laptop.run(f'{program} --version').split()[-1]}")
        laptop.run(f"RAY_AUTH_MODE=token {program} get-auth-token --generate")
        ray("up", "--yes")
        click.echo("the head is up")
        wait_for("the worker", lambda: runs_ray(worker))
        source = f"nx:gnp_random_graph({VERTICES},0.3,seed=1)"
        count = f"distprox count bipartite '{source}' --ray auto -o result.msgpack --resume --json"
        ray("exec", "--tmux " + quote(f"{count} >~/answer 2>~/count.log; touch ~/ended"))
        wait_for("the count", lambda: head.run("ls ~/ended || true"))
        answer = json.loads(head.run("cat ~/count.log >&2; grep count ~/answer"))
        expect("count", answer["count"], expected)
        expect(f"nodes of its {answer['workers']} workers", answer["nodes"], 2)
        ray("down", "--yes")
        wait_for("the end of both nodes", lambda: not (runs_ray(head) or runs_ray(worker)), 180)
        click.echo("both nodes are down")


if __name__ == "__main__":
    main()
