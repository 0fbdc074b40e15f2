"""Every form of file gives the same matrix."""

import csv
import gzip
import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import NEXUS, SQUARE, mirror, plane
from numpy.testing import assert_array_equal
from scipy.spatial.distance import squareform

from dsom import read_matrix

pytestmark = pytest.mark.filterwarnings("error")

D = np.array([[0, 1.5, 2, 3], [1.5, 0, 4, 5], [2, 4, 0, 6.25], [3, 5, 6.25, 0]])
ABCD, NUMBERED = list("abcd"), list("0123")

# A slash stands for a line end.
FORMS = {
    "square": SQUARE,
    "corner": "snp-dists 0.8.2" + SQUARE,
    "no corner": SQUARE[1:],
    "hash corner": "#query" + SQUARE.replace(",", "\t"),
    "R quotes": '"","a","b","c","d"/"a",NA,1.5,2,3/"b",1.5,NA,4,5/"c",2,4,NA,6.25/"d",3,5,6.25,NA',
    "R spaces": '"a" "b" "c" "d"/"a" 0 1.5 2 3/"b" 1.5 0 4 5/"c" 2 4 0 6.25/"d" 3 5 6.25 0',
    "R dist": "     a    b    c/b 1.50          /c 2.00 4.00     /d 3.00 5.00 6.25",
    "other column names": SQUARE.replace(",a,b,c,d", ",V1,V2,V3,V4"),
    "columns in another order": ",d,a,c,b/a,3,0,2,1.5/b,5,1.5,4,0/c,6.25,2,0,4/d,0,3,6.25,5",
    "header only": "a,b,c,d/0,1.5,2,3/1.5,0,4,5/2,4,0,6.25/3,5,6.25,0",
    "numpy header": "# a b c d/0 1.5 2 3/1.5 0 4 5/2 4 0 6.25/3 5 6.25 0",
    "row labels only": SQUARE[9:],
    "empty diagonal": SQUARE.replace(",0", ","),
    "empty diagonal in spaces": SQUARE.replace(",0", ",").replace(",", "  "),
    "decimal commas": SQUARE.replace(",", ";").replace(".", ","),
    "decimal commas in tabs": SQUARE.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": SQUARE.replace("1.5", '"1,5"').replace("6.25", '"6,25"'),
    "trailing delimiters": SQUARE.replace("/", ",/") + ",",
    "padded": SQUARE.replace(",", " , "),
    "margin": ",,,,,/," + SQUARE.replace("/", "/,"),
    "titles": "sep=,/Distances, spring 2020,,,/# made by a tool//" + SQUARE + "//,,,,/# the end",
    "comment inside": SQUARE.replace("/c", "/# 2 more//c"),
    "one side given": ",a,b,c,d/a,0,NA,2,3/b,1.5,0,4,/c,2,4,0,6.25/d,3,5,6.25,0",
    "lower": "a/b,1.5/c,2,4/d,3,5,6.25",
    "lower, header": ",a,b,c,d/a/b,1.5/c,2,4/d,3,5,6.25",
    "lower, diagonal": "a 0/b 1.5 0/c 2 4 0/d 3 5 6.25 0",
    "lower, diagonal, title": "Distances/a,0/b,1.5,0/c,2,4,0/d,3,5,6.25,0",
    "numbered columns": SQUARE.replace(",a,b,c,d", ",0,1,2,3"),
    "lower, padded": ",a,b,c,d/a,,,,/b,1.5,,,/c,2,4,,/d,3,5,6.25,",
    "lower, NA": ",a,b,c,d/a,0,NA,NA,NA/b,1.5,0,NA,NA/c,2,4,0,NA/d,3,5,6.25,0",
    "lower, no first row": ",a,b,c/b,1.5,,/c,2,4,/d,3,5,6.25",
    "upper": "a,1.5,2,3/b,4,5/c,6.25/d",
    "upper, diagonal": "a b c d/a 0 1.5 2 3/b 0 4 5/c 0 6.25/d 0",
    "upper, padded": ",a,b,c,d/a,,1.5,2,3/b,,,4,5/c,,,,6.25/d,,,,",
    "upper, no last row": ",b,c,d/a,1.5,2,3/b,,4,5/c,,,6.25",
    "phylip": "  4/a 0 1.5 2 3/b 1.5 0 4 5/c 2 4 0 6.25/d 3 5 6.25 0",
    "phylip, wrapped": "4/a 0 1.5/ 2 3/b 1.5 0/ 4 5/c 2 4/ 0 6.25/d 3 5/ 6.25 0",
    "phylip, upper": "4/a 1.5 2 3/b 4 5/c 6.25/d",
    "phylip, title": "My matrix/4/a 0/b 1.5 0/c 2 4 0/d 3 5 6.25 0",
    "mothur": "4/a/b\t1.5/c\t2\t4/d\t3\t5\t6.25",
    "count above a csv": "4/" + SQUARE[9:],
    "nexus": NEXUS + "matrix [a comment; here]/a 0/b 1.5 0/'c' 2 4 0/d 3 5 6.25 0/;/end;",
    "nexus, bare": NEXUS + "format triangle = upper nodiagonal nolabels;/matrix 1.5 2 3 4 5 6.25;",
    "nexus, both": NEXUS + "format triangle=both;/matrix/" + SQUARE[9:].replace(",", " ") + ";",
    "nexus, pages": NEXUS + "format interleave;/matrix/a 0/b 1.5 0/c 2 4/d 3 5/c 0/d 6.25 0/;",
    "pairs": "a b 1.5/a c 2/a d 3/b c 4/b d 5/c d 6.25",
    "pairs, header": "from,to,n,distance/a,b,9,1.5/a,c,9,2/a,d,9,3/b,c,9,4/d,b,9,5/c,d,9,6.25",
    "pairs, value between": "a,1.5,b/a,2,c/a,3,d/b,4,c/b,5,d/c,6.25,d",
    "pairs, indexed": ",p,q,d/0,a,b,1.5/1,a,c,2/2,a,d,3/3,b,c,4/4,b,d,5/5,c,d,6.25",
    "zeros below": ",a,b,c,d/a,0,1.5,2,3/b,0,0,4,5/c,0,0,0,6.25/d,0,0,0,0",
    "infinite diagonal": SQUARE.replace(",0", ",inf"),
    "two columns of labels": ",,a,b,c,d/a,x,0,1.5,2,3/b,x,1.5,0,4,5/c,y,2,4,0,6.25/d,y,3,5,6.25,0",
    "nexus, pages without labels": NEXUS
    + "format triangle=upper nolabels; format interleave;/matrix/0 1.5/0/2 3/4 5/0 6.25/0/;",
    "pairs, a column of text": "p,q,by,dist/a,b,x,1.5/a,c,x,2/a,d,x,3/b,c,x,4/b,d,x,5/c,d,x,6.25",
    "pairs, header in a comment": "# p q dist/a b 1.5/a c 2/a d 3/b c 4/b d 5/c d 6.25",
    "pairs, titles": "Roads/# km//from,to,km/a,b,1.5/a,c,2/# x/a,d,3/,,/b,c,4/b,d,5/c,d,6.25",
    "mash": "/".join(f"{'abcd'[j]}\t{'abcd'[i]}\t{d}\t0\t9|10" for (i, j), d in np.ndenumerate(D)),
}
UNLABELLED = {
    "square": "0 1.5 2 3/1.5 0 4 5/2 4 0 6.25/3 5 6.25 0",
    "empty diagonal": ",1.5,2,3/1.5,,4,5/2,4,,6.25/3,5,6.25,",
    "lower": "1.5/2 4/3 5 6.25",
    "lower, diagonal": "0/1.5,0/2,4,0/3,5,6.25,0",
    "upper": "1.5\t2\t3/4\t5/6.25",
    "upper, padded": "0,1.5,2,3/,0,4,5/,,0,6.25/,,,0",
    "pairs": "0 1 1.5/0 2 2/0 3 3/1 2 4/1 3 5/2 3 6.25",
}


def check(matrix, labels=ABCD, values=D):
    assert matrix.labels == labels
    assert_array_equal(matrix.values, values)


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_labelled_forms(read, text):
    check(read(text))


@pytest.mark.parametrize("text", UNLABELLED.values(), ids=UNLABELLED)
def test_unlabelled_forms(read, text):
    check(read(text), NUMBERED)


@pytest.mark.parametrize(
    "labels",
    [
        ["001", "002", "010", "007", "100"],
        ["NA", "nan", "null", "x", "None"],
        ["0", "1", "2", "3", "4"],
        ["1", "2", "3", "4", "5"],
        ["9606", "10090", "7227", "562", "4932"],
        ["1.10", "1.1", "2e3", "-4", "5"],
        ["E. coli K 12", "a,b", 'say "x"', "semi;colon", "strain 7"],
        ["#1", "#2", "=A1", "größe", "語"],
        ["b", "2", "3", "4", "5"],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize("whole", [False, True])
def test_labels_stay_text(read, labels, delimiter, whole):
    d = mirror(np.arange(25).reshape(5, 5) + 11) if whole else plane(5)
    frame = pd.DataFrame(d.astype(int) if whole else d, labels, labels)
    for table in (frame, frame.iloc[:, ::-1], frame.where(np.tri(5, dtype=bool))):
        for style in ({}, {"index_label": False}, {"index_label": "id"}, {"quoting": 2}):
            check(read(table.to_csv(sep=delimiter, **style).encode()), labels, d)
    pairs = [(labels[i], labels[j], d[i, j]) for i, j in itertools.combinations(range(5), 2)]
    listed = pd.DataFrame(pairs, columns=["a", "b", "d"]).to_csv(sep=delimiter, index=False)
    check(read(listed.encode(), format="pairs"), labels, d)


@pytest.mark.parametrize("n_items", [2, 3, 4, 7, 60])
def test_what_pandas_and_numpy_write_at_any_size(read, n_items):
    for d in (plane(n_items), mirror(np.random.default_rng(0).integers(1, 9, (n_items,) * 2))):
        frame, numbers = pd.DataFrame(d), [str(number) for number in range(n_items)]
        for style in ({}, {"index": False}, {"header": False}, {"index": False, "header": False}):
            check(read(frame.to_csv(**style).encode()), numbers, d)


def test_a_first_pair_is_no_header_of_numbers(read):
    assert read("0,1,2/0,2,3/0,3,1/1,2,3/1,3,2/2,3,1").values[0].tolist() == [0, 2, 3, 1]


def test_rows_and_columns_numbered_from_different_starts(read):
    check(read(pd.DataFrame(D, range(1, 5)).to_csv().encode()), list("1234"))


def test_labels_of_two_words_between_spaces(read):
    text = "/".join(f"site {row}" for row in SQUARE.replace(",", " ").split("/")[1:])
    check(read(text), [f"site {label}" for label in ABCD])


def test_column_names_that_r_has_mangled(read):
    text = ",X4,X001,a.b,c/001,3,0,1.5,2/a-b,5,1.5,0,4/c,6.25,2,4,0/4,0,3,5,6.25"
    check(read(text), ["001", "a-b", "c", "4"])


@pytest.mark.parametrize(
    "labels",
    [
        ["Squir Monk", "Strain 12", "c", "Crab-E.Mac"],
        ["Strain 1", "Strain 2", "Strain 3", "Strain 4"],
        ["sample_001", "sample_002", "sample_003", "sample_004"],
        ["1", "2", "3", "4"],
    ],
)
@pytest.mark.parametrize("length", [lambda i: 4, lambda i: i, lambda i: i + 1])
def test_strict_phylip_names(read, labels, length):
    rows = [
        f"{label:10}" + " ".join(f"{value:.4f}" for value in D[item, : length(item)])
        for item, label in enumerate(labels)
    ]
    check(read("/".join(["4", *rows])), labels)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(read, encoding, line_end, pack):
    text = SQUARE.replace("a", "é").replace("/", line_end)
    check(read(pack(text.encode(encoding))), ["é", *"bcd"])


def test_labels_that_look_the_same_match(read):
    text = SQUARE.replace(",a", ",é\xa0x").replace("/a", '/"e\u0301/x"')
    check(read(text), ["é x", *"bcd"])


def test_a_code_page_is_named(read):
    with pytest.warns(UserWarning, match="Line 1 .*Windows-1252"):
        check(read(SQUARE.replace("a", "é").replace("/", "\n").encode("cp1252")), ["é", *"bcd"])


def test_xlsx(tmp_path):
    labels = ["001", "NA", "c d", "e"]
    pd.DataFrame(D, labels, labels).to_excel(tmp_path / "d.xlsx", startrow=2, startcol=1)
    check(read_matrix(tmp_path / "d.xlsx"), labels)


def test_npy(tmp_path):
    np.save(tmp_path / "condensed.npy", squareform(D))
    check(read_matrix(tmp_path / "condensed.npy"), NUMBERED)
    np.save(tmp_path / "square.npy", D.astype(np.float32))
    square = read_matrix(tmp_path / "square.npy")
    check(square, NUMBERED)
    assert isinstance(square.values, np.memmap)
    assert square.values.dtype == np.float32


def test_repairs_never_reach_the_file(tmp_path):
    np.save(tmp_path / "s.npy", 10 - D)
    check(read_matrix(tmp_path / "s.npy", similarity=10), NUMBERED)
    assert_array_equal(np.load(tmp_path / "s.npy"), 10 - D)


def test_clustal(read):
    rows = [
        f"  {i + 1}: {a}  " + " ".join(f"{100 - d:.2f}" for d in D[i]) for i, a in enumerate(ABCD)
    ]
    text = "#/#  Percent Identity  Matrix - created by Clustal2.1/#//" + "/".join(rows)
    check(read(text, similarity=100))
    with pytest.raises(ValueError, match="--similarity 100"):
        read(text)


def test_repairs(read):
    assert read("a b 1/a c 2", missing=7).values[1, 2] == 7
    assert read("a/b 90/c NA 80", similarity=100, missing=30).values[2].tolist() == [30, 20, 0]
    for rule, expected in {"mean": 2, "min": 1, "max": 3}.items():
        assert read("a,0,1/b,3,0", symmetrize=rule).values.tolist() == [
            [0, expected],
            [expected, 0],
        ]
    noisy = read("a,1e-17,1,-1e-17/b,1.0000000001,0,1/c,0,1,0").values
    assert_array_equal(noisy, noisy.T)
    assert noisy[0, 0] == noisy[0, 2] == 0


def test_percent_identities_are_suspected(read):
    with pytest.warns(UserWarning, match="percent identities.*--similarity 100"):
        read("3/a/b 98.5/c 81.2 80.4")


def test_strings_and_fasta(read):
    expected = [[0, 0.2, 0], [0.2, 0, 0.2], [0, 0.2, 0]]
    check(read("# words/love/ lover //love"), ["love", "lover", "love"], expected)
    check(read(">x one/lo/VE/> y/lover/>z/LOVE"), ["x", "y", "z"], expected)
    check(read(">x 1/love/>x 2/lover/>x 3/love"), ["x 1", "x 2", "x 3"], expected)


@pytest.mark.parametrize(
    "items",
    [
        ["NA", "null", "001", "nan", "one"],
        ["iPhone 12", "iPhone 13", "Pixel 8", "Galaxy S 21"],
        ["Smith, John", "Doe, Jane", "Plato"],
        ["12", "apple", "pear", "#tag"],
        ["12 High Street", "7 Mill Lane", "Flat 2 9 Oak Road"],
        ["the quick fox", "a lazy dog", "one more line"],
        ["Smith, John", "Doe, Jane", "Poe, Edgar", "Woolf, Virginia"],
        ["Graz, Styria, Austria", "Lyon, Rhône, France", "Leeds, Yorkshire, England"],
        ["1,2-dichloroethane", "2,4-dinitrophenol", "N,N-dimethylformamide", "1,4-dioxane"],
        ["f(a,b)", "g(b,c)", "max(x,y)", "a[1,2]"],
        ["(I Can't Get No) Satisfaction", "[untitled]", "{curly}", "Help!"],
        ["[Na+].[Cl-]", "CC(=O)O", "c1ccccc1"],
        ["Apple iPhone 12", "Google Pixel 8", "Samsung Galaxy 21", "Sony Xperia 5"],
        ["Galaxy A10", "Galaxy A20", "Galaxy A30", "Galaxy A40"],
        ['"Heroes"', '12" single', "Low"],
        ["x = f(1, a);", "y = g(2, b);", "return;"],
        ["@ann", "@bob", "+1 for this"],
    ],
    ids=" ".join,
)
def test_ordinary_lists_are_no_tables(read, items):
    assert read("/".join(items)).labels == items


def test_the_format_can_be_forced(read):
    with pytest.raises(ValueError, match="No row of numbers"):
        read("# only a comment", format="clustal")
    assert read("10115/10117/20095", format="strings").values[0, 1] == pytest.approx(0.2)


def test_samples(samples):
    with (samples / "SOURCES.tsv").open() as file:
        sources = list(csv.DictReader(file, delimiter="\t"))
    assert len(sources) >= 10
    for source in sources:
        path, similar = samples / source["file"], "SIMILARITY" in source["format"]
        matrix = read_matrix(path, similarity=100 if similar else None)
        found = matrix.values[0, [1, -1]]
        if similar:
            found = 100 - found
        if path.suffix == ".fa":  # the table lists edits, before dividing by the longer length
            records = path.read_text().split(">")[1:]
            lengths = np.array([len("".join(record.splitlines()[1:])) for record in records])
            found = found * np.maximum(lengths[0], lengths[[1, -1]])
        assert len(matrix.labels) == int(source["items"])
        assert matrix.labels[:: len(matrix.labels) - 1] == [
            source["first_label"],
            source["last_label"],
        ]
        expected = [float(source["d_first_second"]), float(source["d_first_last"])]
        assert found == pytest.approx(expected, rel=1e-14)
