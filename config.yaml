# Edit this file, or pass your own with --configfile: its keys replace these.

# Seeds the uniform data and the first prototypes, which all variants of a cell share.
# A cell whose map collapses takes the next seed with which it does not.
seed: 0
iterations: 100
# The first and last neighbourhood radius, such as [5, 0.5].
# null goes from half the grid's diameter to 0.25.
radius: null

# single: one timed run; if it is short, the median of up to seven.
# paper: a discarded run, then the median of five. It takes about four times as long.
protocol: single

# partial_sums is the reference for every speed-up.
variants:
  - partial_sums
  - early_stopping
  - bb_single
  - bb_full
  - bb_short
  - bb_ordered
  - bb_memo
  - fast
# naive joins the cells whose N × N × M is at most this. 1e8 takes about ten seconds; 0 is never.
naive_limit: 100000000

# The cells of the target `all`: the paper's 25. A data set is words, stems, or uniform-N for any N.
cells:
  - { dataset: uniform-500, grids: [7x7, 10x10] }
  - { dataset: uniform-1000, grids: [7x7, 10x10, 15x15] }
  - { dataset: uniform-1500, grids: [7x7, 10x10, 15x15, 20x20] }
  - { dataset: uniform-2000, grids: [7x7, 10x10, 15x15, 20x20] }
  - { dataset: uniform-3000, grids: [7x7, 10x10, 15x15, 20x20] }
  - { dataset: stems, grids: [7x7, 10x10, 15x15, 20x20] }
  - { dataset: words, grids: [7x7, 10x10, 15x15, 20x20] }
# The cells of the target `quick`.
quick:
  - { dataset: uniform-500, grids: [7x7, 10x10] }
  - { dataset: stems, grids: [7x7] }
# Those of the cells above on which the Median Neural Gas runs too; `quick` takes the first.
# It takes about N × N × M / 10,000,000 seconds.
gas:
  - { dataset: uniform-500, grids: [7x7, 10x10] }
  - { dataset: uniform-1000, grids: [7x7] }
  - { dataset: stems, grids: [7x7] }

# Radius schedules on which to take the paper's counts again, each as
# [first radius as a share of the grid's diameter, last radius]. The first is our default.
schedules:
  - [0.5, 0.25]
  - [0.5, 1]
  - [0.5, 0.1]
  - [0.25, 0.25]
  - [0.1, 0.25]

# The grid of the three word maps, one for each method.
word_map_grid: 20x20

scowl:
  # null uses the copy in resources/. For the release itself, set
  # https://downloads.sourceforge.net/wordlist/scowl-2020.12.07.tar.gz
  url: null
  sha256: 5587667caa20c4891390c2d42dbb4d5c4c3f41bee77af1457ece3ba23fb859cc
  member: final/english-words.10

# Your own files, mapped into results/maps/NAME/ by the targets `maps` and `all`.
# Each seed is a job, and the one that does best by its method's objective is kept.
# scatter: K places the items in K jobs, which pays with millions of them or a costly metric.
# The other keys are the options of `dsom map`; paths start at the working directory.
#   - name: mice
#     input: data/mice.dist
#     seeds: [0, 1, 2]
#     grid: 6x6
#     metadata: data/mice.csv
maps: []
