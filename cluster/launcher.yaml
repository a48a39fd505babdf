# A Ray cluster on machines that you reach by SSH, each with rsync, tmux and the same Python, 3.11 or newer.
# Fill in the capitals, then, from the checkout:
#   RAY_AUTH_MODE=token ray get-auth-token --generate >/dev/null
#   ray up cluster/launcher.yaml
#   ray exec cluster/launcher.yaml --tmux 'distprox list PROBLEM INPUT --ray auto -o result.msgpack --compress --resume'
#   ray down cluster/launcher.yaml
# `ray up` returns once the head runs, which then sets up the others. It does not replace a running cluster: take that
# down first. After `ray down` the others stop by themselves, once they miss the head.
cluster_name: distprox

provider:
  type: local
  head_ip: HEAD_PRIVATE_IP
  worker_ips: [FIRST_WORKER_PRIVATE_IP, SECOND_WORKER_PRIVATE_IP]

auth:
  ssh_user: SSH_USER
  # It is copied to the head, which logs in to the others with it. So make one for this cluster, with no passphrase.
  ssh_private_key: SSH_KEY_FILE

file_mounts:
  ~/distprox-source: .
  ~/.ray/auth_token: ~/.ray/auth_token # before 2.61, `ray up` does not copy it unasked
rsync_exclude: ["**/.git"]
rsync_filter: [.gitignore]

setup_commands:
  - python3 -m venv ~/distprox-venv
  - ~/distprox-venv/bin/pip install ~/distprox-source 'ray[default]==2.61.0'
  - grep -qs distprox-venv ~/.bashrc || echo 'export PATH=~/distprox-venv/bin:$PATH RAY_AUTH_MODE=token' >> ~/.bashrc

# The newer autoscaler, which `ray up` would choose, never sets up the other machines of a fixed list.
head_start_ray_commands:
  - >-
    RAY_AUTH_MODE=token RAY_enable_autoscaler_v2=0
    ray start --head --port=6379 --include-dashboard=false --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
