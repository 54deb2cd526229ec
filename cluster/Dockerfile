# The image of every pod in rayjob.yaml. From the project's root:
#   docker build --file cluster/Dockerfile --tag IMAGE .
FROM python:3.12-slim

# KubeRay's health probes call wget.
RUN apt-get update \
    && apt-get install -y --no-install-recommends wget \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/dabo-dist
COPY requirements.txt ./
RUN pip install --no-cache-dir --no-deps --requirement requirements.txt
COPY README.md pyproject.toml ./
COPY dabo_dist dabo_dist
COPY instances instances
RUN pip install --no-cache-dir --no-deps --no-build-isolation .

RUN useradd --create-home --uid 1000 dabo
USER 1000
WORKDIR /home/dabo
ENV RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
