# The packages of pyproject.toml at the versions of constraints.txt. In the checkout,
# `conda env create -f environment.yml` installs them and edgemix itself.
name: edgemix
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --editable .
      - backports.zstd==1.9.0
      - hypothesis==6.177.1
      - ipykernel==7.4.0
      - jiwer==4.0.0
      - jsonschema==4.26.0
      - kaldi-native-fbank==1.23.0
      - matplotlib==3.11.2
      - mypy==2.5.0
      - nbformat==5.11.1
      - ncompress==1.0.2
      - nltk==3.10.4
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - papermill==2.7.0
      - praatio==6.2.2
      - pyarrow==27.0.0
      - pygments==2.21.0
      - pypinyin==0.55.0
      - pyppmd==1.3.3
      - pytest==9.2.0
      - pytest-xdist==3.9.0
      - pyyaml==6.0.5
      - rapidfuzz==4.0.1
      - regex==2026.12.10
      - ruff==0.17.8
      - safetensors==0.8.0
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - seqeval==1.2.2
      - snakefmt==2.1.0
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - soundfile==0.14.0
      - soxr==1.2.0
      - threadpoolctl==3.8.0
      - tqdm==4.70.2
      - xxhash==4.1.0
