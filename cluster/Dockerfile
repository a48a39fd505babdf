# One image for the head, the workers and the command. Build it from the checkout, or put a git URL in place of the dot:
#   docker build -f cluster/Dockerfile -t distprox .
FROM python:3.11-slim

# The same as in rayjob.yaml and launcher.yaml.
ARG RAY_VERSION=2.61.0

# KubeRay's health probes call wget.
# hadolint ignore=DL3008
RUN apt-get update && apt-get install -y --no-install-recommends wget && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml README.md /src/
COPY distprox /src/distprox
RUN pip install --no-cache-dir /src "ray[default]==${RAY_VERSION}" \
    && useradd --create-home --uid 1000 distprox \
    && install -d -o distprox /data

ENV RAY_USAGE_STATS_ENABLED=0
USER 1000
WORKDIR /data
CMD ["distprox", "--help"]
