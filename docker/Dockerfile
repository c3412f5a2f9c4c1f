# From the root of the repository: docker build -f docker/Dockerfile -t qcgraph .
FROM python:3.12-slim

# Kernels are compiled for a generic processor of the image's architecture, so that the warm cache fits
# any host. Build with --build-arg CPU=x86-64-v3 for faster searches where every host has AVX2.
ARG CPU=generic
ENV QCGRAPH_CACHE_DIR=/var/cache/qcgraph NUMBA_CPU_NAME=$CPU NUMBA_CPU_FEATURES=""

COPY pyproject.toml README.md LICENSE /src/
COPY qcgraph /src/qcgraph
RUN pip install --no-cache-dir '/src[parquet]' \
    && qcgraph warmup \
    && chmod -R a+rX "$QCGRAPH_CACHE_DIR" \
    && rm -r /src

# Standard input and archives are unpacked here, also when the rest of the file system is read-only.
VOLUME /tmp
USER 10001
WORKDIR /work
ENTRYPOINT ["qcgraph"]
CMD ["--help"]
