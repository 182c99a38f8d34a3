# Build from the top of the checkout: docker build -f docker/Dockerfile -t kdst-stream .
FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/kdst && /opt/kdst/bin/pip install --no-cache-dir "/source[gis]"

FROM python:3.12-slim
COPY --from=build /opt/kdst /opt/kdst
RUN useradd --create-home --uid 10001 kdst
USER 10001
WORKDIR /home/kdst
ENV PATH=/opt/kdst/bin:$PATH NUMBA_CACHE_DIR=/home/kdst/.cache/numba
# Or the machine code would serve only processors just like the one that built the image.
ENV NUMBA_CPU_NAME=generic

# Compile the solver now, so that a new container starts in seconds.
RUN kdst-stream compile

ENTRYPOINT ["kdst-stream"]
CMD ["watch"]
