# From the repository's root:  docker build --file deploy/Dockerfile --tag graphline .
FROM python:3.13-slim AS build
# On ARM, pymetis has no wheel and is compiled here. The final image does not get the compiler.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends build-essential \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY package package
COPY algorithm algorithm
COPY connectors connectors
COPY flows flows
RUN python -m venv /opt/graphline \
    && /opt/graphline/bin/pip install --no-cache-dir --constraint constraints.txt ".[dask]"

FROM python:3.13-slim
RUN useradd --uid 10001 --create-home graphline \
    && install --directory --owner graphline /opt/kernels /data
COPY --from=build /opt/graphline /opt/graphline

# Numba keys its cache by processor, so kernels built for this one would be compiled again on any other.
# It also ignores a cache folder that it cannot write to, which is why the user owns /opt/kernels.
ENV PATH=/opt/graphline/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/opt/kernels \
    GRAPHLINE_CACHE=/data/cache \
    XDG_DATA_HOME=/data \
    PREFECT_HOME=/data/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/home/graphline/ui \
    DO_NOT_TRACK=1 \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT=false \
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS=false

USER 10001
WORKDIR /data
COPY deploy/precompile.py /opt/precompile.py
RUN python /opt/precompile.py

CMD ["graphline", "--help"]
