"""A file that cannot be read is refused with its name and the cause."""

import gzip

import pytest
from helpers import NEXUS, SQUARE

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("word", "two items or more"),
        (",a,b,c,d", "No row of numbers|not a number"),
        ("a b 1/a c 2", "'b' and 'c' is missing.*--missing 2"),
        (SQUARE.replace(",4", ",NA"), "'b' and 'c' is missing"),
        (SQUARE.replace("0,4,5", "0,4.5,9"), "'b' to 'd' is 9, but back it is 5.*--symmetrize"),
        ("a,1,0.5/b,0.5,1", "diagonal is 1 at 'a'.*--similarity 1$"),
        ("1/0.5 1/0.2 0.3 1", "similarities"),
        (SQUARE.replace("1.5,0", "1.5,0.1"), "diagonal is 0.1 at 'b'"),
        (SQUARE.replace(",4", ",-4"), "'b' and 'c' is negative"),
        (SQUARE.replace(",4", ",inf"), "'b' and 'c' is inf"),
        (SQUARE.replace("b", "a"), "Duplicate label 'a'"),
        (SQUARE.replace(",d/", ",e/"), "Row 'd' has no column"),
        (SQUARE.replace("0,4,5", "0,4x,5"), "Line 3: '4x' is not a number"),
        (SQUARE.replace("0,1.5", "0,1..5"), "Line 2: '1..5' is not a number"),
        (SQUARE.replace("0,4,5", "0,4"), "Line 3 .* has 3 values where 4"),
        (SQUARE[:-7], "Line 5 .*truncated"),
        ("a 0/b 1.5 0/c 2 4 0/d 3 5 6", "Line 4 .*truncated"),
        (",a,b,c,d/a/b,1.5/c", "truncated"),
        (SQUARE[:-13], "3 rows but 4 columns.*truncated"),
        (",a,b,c,d/a,0/b,1,0/c,2,3,0", "3 rows but 4 columns.*truncated"),
        (",1,2,3/1,,5,6/2,5,,7/3,6,7,".replace("1", "9"), "could be labels"),
        ("a\t0\t1,234/b\t1,234\t0", "Line 1.*'1,234'.*decimals or thousands"),
        ("a;0;1,5;2.5/b;1,5;0;3,5/c;2,5;3,5;0", "Line 1: '2.5' is not a number"),
        ("4/a/b 1.5/c 2 4", "4 items.*truncated"),
        ("3/a/b 1.5/c 2", "Line 4: 'c' has 1 values, not 2.*truncated"),
        (b"4\na\nb 1.500\nc 2.000 4.000\nd 3.000 5.000 6.2", "Line 5.*truncated"),
        ("2/a/b 1.5/2/a/b 2.5", "Line 4.*one matrix"),
        (NEXUS + "matrix/a 0/b 1.5 0/c 2", "truncated"),
        (NEXUS + "matrix/a 0/b 1.5 0;", "4 taxa"),
        ("a b 1/a c 2/b c 3/b d", "Line 4.*truncated"),
        ("a b 1x/a c 2/b c 3/a d 1/b d 2/c d 1", "Line 1: '1x'"),
        (">a/ACGT/>b", "Line 3: 'b' has no sequence"),
        (">a/ACGT/>a/AC", "Duplicate label 'a'"),
        ("@a/ACGT/+/IIII/@b/ACGT/+/II", "FASTQ.*truncated"),
        ("0.5/0.25/0.75", "one column of numbers"),
        ("a 0.0% 1.5% 2.0%/b 1.5% 0.0% 4.0%/c 2.0% 4.0% 0.0%", "not a number"),
        ("[[0.0, 1.5],/ [1.5, 0.0]]", "JSON"),
        ("id,site,kind/a,north,soil/b,south,water", "columns id, site, kind"),
        ("id,x,y/a,1.5,2/b,3,4.5/c,5,6/d,7,8.5", "columns id, x, y"),
        (gzip.compress(SQUARE.encode())[:-9], "gzip data is truncated"),
        (b"\x93NUMPY\x01\x00", "truncated"),
        (b"PK\x03\x04 no workbook", "not an .xlsx"),
        (bytes(range(256)), "not text"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(ValueError, match=f"input: .*({message})"):
        read(content)


def test_too_many_strings_are_refused_before_allocating(read):
    with pytest.raises(ValueError, match=r"needs about 4,000\.0 GB.*--sample"):
        read("/".join(["word"] * 10**6))
