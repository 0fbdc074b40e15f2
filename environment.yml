# What the workflow needs, in step with pyproject.toml. For the dsom command, add `pip install .`
name: dsom
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14 # immutables, which Snakemake needs, has no wheel for 3.14
  - pip
  - pip:
      - biopython>=1.84
      - fastnumbers>=5.1
      - matplotlib>=3.9
      - numba>=0.61
      - numpy>=2.0
      - openpyxl>=3.1
      - orjson>=3.10
      - pandas>=2.2.2
      - pillow>=10
      - psutil>=6.0
      - rapidfuzz>=3.9
      - scipy>=1.13
      - tqdm>=4.66
      - nltk>=3.9.1
      - pygments>=2.17
      - python-Levenshtein>=0.26
      - seaborn>=0.13
      - snakemake>=9,<10
      - snakemake-executor-plugin-slurm>=2.8
      - tabulate>=0.9
