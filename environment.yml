# What the workflow needs, in step with pyproject.toml. For the dsom command, add `pip install .`
name: dsom
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - fastnumbers>=5.1
      - matplotlib>=3.9
      - numba>=0.61
      - numpy>=2.0
      - openpyxl>=3.1
      - pandas>=2.2
      - psutil>=6.0
      - python-Levenshtein>=0.26
      - rapidfuzz>=3.9
      - scipy>=1.13
      - tqdm>=4.66
      - nltk>=3.9
      - pygments>=2.17
      - seaborn>=0.13
      - snakemake>=9,<10
      - snakemake-executor-plugin-slurm>=2.0
      - tabulate>=0.9
