"""Every use of Ray's private parts, each for want of a public one. A new release of Ray may break any of them.

Ray is imported within the functions, since it reads its environment on import.
"""

from contextlib import ExitStack, suppress
from typing import Any


def start_node(head: str | None, system_config: dict[str, Any], **parameters: Any) -> str:
    """Start a node's processes and return the cluster's address. `head` is None on the head itself.

    Even without a dashboard, `ray start` and `ray.init` start an API server, which probes cloud metadata addresses.
    """
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    class NodeWithoutApiServer(Node):
        def start_api_server(self, *args: Any, **kwargs: Any) -> None:
            pass

    settings, is_head = RayParams(gcs_address=head, _system_config=system_config, **parameters), head is None
    return str(NodeWithoutApiServer(settings, head=is_head, shutdown_at_exit=False, ray_init_cluster=is_head).address)


def tame_driver(undo: ExitStack) -> None:
    """Turn off what a driver should not do, and note in `undo` how to turn it on again. Ray may be imported already."""
    from ray._private import ray_constants, worker

    def switch(module: Any, name: str, value: bool) -> None:
        undo.callback(setattr, module, name, getattr(module, name))
        setattr(module, name, value)

    # These two keep addresses and files on this machine, so a run does not go on without them.
    switch(ray_constants, "ENABLE_RAY_CLUSTER", False)  # Or a loopback address becomes the machine's outward one.
    switch(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False)  # Or `uv run` uploads the working folder.
    # These two only keep Ray quiet.
    with suppress(AttributeError):
        switch(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True)  # Or Ray dumps a stack on SIGTERM.
    with suppress(AttributeError):
        switch(worker, "_worker_logs_enabled", False)  # Or dead workers and nodes are reported on standard output.


def reread_environment() -> None:
    """Ray reads its settings and its token once, and may have been imported, or used, before."""
    from ray._raylet import AuthenticationTokenLoader, Config  # type: ignore[attr-defined]

    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


def own_node() -> Any:
    """Return the driver's node, which is a new object for each connection, or None.

    Public calls would ask a head that may be dead.
    """
    from ray._private.worker import global_worker

    return global_worker.node


def endpoints(node: Any) -> tuple[str, tuple[str, int]]:
    """Return the address of a node's head, and the node's own host and port."""
    return node.gcs_address, (node.node_ip_address, node.node_manager_port)


def auto_address() -> str:
    """Return the address that `auto` stands for, or raise ConnectionError."""
    from ray._private import services

    return str(services.get_ray_address_from_environment("auto", None))


class HeadClient:
    """A cluster's head, asked without becoming its driver. It raises AuthenticationError for want of the token."""

    def __init__(self, address: str) -> None:
        from ray._common.usage.usage_lib import get_cluster_metadata
        from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
        from ray._raylet import GcsClient  # type: ignore[attr-defined]

        ensure_token_if_auth_enabled(create_token_if_missing=False)
        self._client = GcsClient(address=address)
        self._versions = get_cluster_metadata(self._client)

    def other_versions(self) -> tuple[str, str] | None:
        """Return the head's versions of Ray and Python, if they do not go with ours."""
        from ray._private.utils import check_version_info

        if versions := self._versions:
            try:
                check_version_info(versions, "this machine")
            except RuntimeError:
                return versions["ray_version"], versions["python_version"]
        return None

    def has_node_here(self, seconds: int) -> bool:
        from ray._private.services import get_node_to_connect_for_driver

        try:
            get_node_to_connect_for_driver(self._client, timeout_seconds=seconds)
        except RuntimeError:
            return False
        return True
