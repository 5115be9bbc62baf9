FROM python:3.11-slim-bookworm

# Kernels are compiled for any processor, because the image may run on another than built it.
ENV PATH=/opt/epifront/venv/bin:$PATH \
    EPIFRONT_KERNEL_DIR=/opt/epifront/kernels \
    NUMBA_CPU_NAME=generic \
    OPENBLAS_NUM_THREADS=1 \
    HOME=/tmp \
    PORT=8050

WORKDIR /opt/epifront/source
COPY requirements.txt .
RUN python -m venv /opt/epifront/venv && pip install --no-cache-dir -r requirements.txt

COPY . .
# Solving once compiles the kernels.
RUN pip install --no-cache-dir --no-deps . \
    && epifront run sir-disc-spreads \
    && chmod -R a+rX /opt/epifront

WORKDIR /opt/epifront
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s CMD ["python", "-c", "import os, urllib.request as web; web.urlopen('http://127.0.0.1:%s/healthz' % os.environ['PORT'], timeout=4)"]
CMD ["epifront", "serve", "--host", "0.0.0.0"]
