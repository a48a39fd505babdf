# A Ray cluster on machines that you reach by SSH, each with the same Python, 3.11 or newer.
# Fill in the capitals, then, from the checkout:
#   ray up cluster/launcher.yaml
#   ray exec cluster/launcher.yaml --tmux 'distprox count PROBLEM INPUT --ray auto -o result.msgpack --resume'
#   ray down cluster/launcher.yaml
# `ray up` creates a token and copies it to each node. It does not replace a running cluster: take that down first.
cluster_name: distprox

provider:
  type: local
  head_ip: HEAD_PRIVATE_IP
  worker_ips: [FIRST_WORKER_PRIVATE_IP, SECOND_WORKER_PRIVATE_IP]

auth:
  ssh_user: SSH_USER

file_mounts:
  ~/distprox-source: .
rsync_exclude: ["**/.git"]
rsync_filter: [.gitignore]

setup_commands:
  - python3 -m venv ~/distprox-venv
  - ~/distprox-venv/bin/pip install ~/distprox-source 'ray[default]==2.61.0'
  - grep -qs distprox-venv ~/.bashrc || echo 'export PATH=~/distprox-venv/bin:$PATH' >> ~/.bashrc

head_start_ray_commands:
  - >-
    RAY_AUTH_MODE=token ray start --head --port=6379 --include-dashboard=false --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
