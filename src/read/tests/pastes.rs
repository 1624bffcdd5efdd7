//! Displays as consoles print them.

use super::*;

const BOTH: [Wanted; 2] = [Wanted::Symmetric, Wanted::AnyShape];

#[test]
fn a_paste_gives_its_matrix_without_a_warning() {
    for text in [
        // Prompts and prefixes.
        ">> A\n\nA =\n\n 4 1 0\n 1 3 -1\n 0 -1 2\n\n>> ",
        "octave:12> A\nA =\n 4 1 0\n 1 3 -1\n 0 -1 2\noctave:13> disp of A\n",
        "In [7]: df\nOut[7]:\n   a  b  c\na  4  1  0\nb  1  3 -1\nc  0 -1  2\n\nIn [8]: ",
        ">>> A = np.array([[4, 1, 0],\n...     [1, 3, -1],\n...     [0, -1, 2]])\n>>> ",
        "In [1]: A = np.array([[4, 1, 0],\n   ...: [1, 3, -1], [0, -1, 2]])",
        "> A <- matrix(c(4, 1, 0, 1,\n+ 3, -1, 0, -1, 2), 3)\n> ",
        "Out[2]= {{4, 1, 0}, {1, 3, -1}, {0, -1, 2}}",
        "cov(x)\n#>      [,1] [,2] [,3]\n#> [1,] 4 1 0\n#> [2,] 1 3 -1\n#> [3,] 0 -1 2",
        "```\n## [[ 4  1  0]\n##  [ 1  3 -1]\n##  [ 0 -1  2]]\n```",
        "> 4 1 0\n> 1 3 -1\n> 0 -1 2",
        "## Heading\n4 1 0\n1 3 -1\n0 -1 2",
        ",low,mid,> high\nlow,4,1,0\nmid,1,3,-1\n> high,0,-1,2",
        // Code.
        "BigFloat[4 1 0; 1 3 -1; 0 -1 2]",
        "A =\n[4 1 0; 1 3 -1; 0 -1 2]",
        // Sizes and sparse displays.
        "A = 3×3\n 4 1 0\n 1 3 -1\n 0 -1 2",
        "3×3 SparseMatrixCSC{Int64, Int64} with 7 stored entries:\n 4 1 ⋅\n 1 3 -1\n ⋅ -1 2\n\njulia>",
        "3 x 3 sparse Matrix of class \"dsCMatrix\", with 5 entries\n i j x\n1 1 1 4\n2 1 2 1\n3 2 2 3\n4 2 3 -1\n5 3 3 2",
        "A = 3×3 sparse double matrix (7 nonzeros)\n(1,1) 4\n(2,1) 1\n(1,2) 1\n(2,2) 3\n(3,2) -1\n(2,3) -1\n(3,3) 2",
        "Compressed Column Sparse (rows = 3, cols = 3, nnz = 7 [78%])\n(1, 1) -> 4\n(2, 1) -> 1\n(1, 2) -> 1\n(2, 2) -> 3\n(3, 2) -> -1\n(2, 3) -> -1\n(3, 3) -> 2",
        // Wrapped columns.
        " Columns 1 and 2:\n 4 1\n 1 3\n 0 -1\n Column 3:\n 0\n -1\n 2\n>> x",
        "> A\n  a b\na 4 1\nb 1 3\nc 0 -1\n  c\na 0\nb -1\nc 2\n> ",
        "   0  1  \\\n0  4  1\n1  1  3\n2  0 -1\n\n   2\n0  0\n1 -1\n2  2\n\n[3 rows x 3 columns]",
        "col a \\\nrow\na 4\nb 1\nc 0\n\ncol b \\\nrow\na 1\nb 3\nc -1\n\ncol c\nrow\na 0\nb -1\nc 2",
        "  leg length  arm length \\\nleg length 4 1\narm length 1 3\nage 0 -1\n\n  age\nleg length 0\narm length -1\nage 2",
    ] {
        for wanted in BOTH {
            let loaded = read_as(wanted, text);
            assert_eq!((loaded.matrix, loaded.warnings), (matrix("[4 1 0; 1 3 -1; 0 -1 2]"), Vec::new()), "{text}");
        }
    }
}

#[test]
fn a_sparse_display_keeps_its_empty_rows_and_is_not_mirrored() {
    let text = "<COOrdinate sparse array of dtype 'int64'\n\twith 2 stored elements and shape (3, 4)>\n  Coords\tValues\n  (1, 1)\t5\n  (1, 2)\t7";
    assert_eq!(matrix(text), matrix("[0 0 0 0; 0 5 7 0; 0 0 0 0]"));
    assert!(refusal("(1,1) 2\n(1,2) 1\n(2,2) 3").contains("not symmetric"));
}

#[test]
fn a_common_factor_is_refused_however_it_is_spelt() {
    for factor in
        ["1.0e+03 *", "103 ×", "10-3 ×", "10³ ×", "10^{-3} ×", "10^3 x", "(× 10⁻³)", "x 10^3", "A = 1e3 .*", "1/2 *,"]
    {
        for entries in ["2 1\n1 3", "[2 1; 1 3]"] {
            assert!(
                refusal(format!("A =\n{factor}\n{entries}")).contains("line 2: this is a common factor"),
                "{factor}"
            );
        }
    }
    assert_eq!(read_as(Wanted::Symmetric, "x y\nx 10\ny 1 3").matrix, matrix("[10 1; 1 3]"));
}

#[test]
fn a_paste_that_is_not_one_whole_matrix_is_refused() {
    for (text, fault) in [
        ("  a b \\\na 4 1\nb 1 3", "line 1: the columns are wrapped"),
        ("  a \\\na 4\nb 1\n\n  b \\\na 1\nb 3", "wrapped"),
        ("  a \\\na 4\nb 1\n\n  b\nb 3\na 1", "wrapped"),
        ("Columns 1 through 2\n4 1\n1 3", "wrapped"),
        ("Column 1\n4\n1\nColumn 3\n1\n3", "line 4: the columns are wrapped"),
        (">> A\n4 1\n1 3\n>> B\n5 1\n1 3", "line 4"),
        ("A = 3×3\n4 1\n1 3", "the size is given as 3 × 3"),
        ("with 3 stored elements and shape (2, 2)>\n(0, 0) 2\n(1, 1) 3", "ends after 2"),
        ("(0, 0)\t2\n:\t:\n(1, 1)\t3", "line 2: entries are left out"),
        ("(1,1) 2\n(2,2) 3\n(2,1) 1 + 2i", "line 3"),
        (">>> A = np.array([[2, 1], [1, 3]])\n>>> A = inv(A)", "line 2: there is arithmetic"),
        ("Inverse[{{2, 1}, {1, 3}}]", "arithmetic"),
        ("# 2 1\n# 1 3", "no matrix"),
    ] {
        for wanted in BOTH {
            let said = load(text.as_bytes(), Asked { wanted, name: None }).expect_err(text).to_string();
            assert!(said.contains(fault), "{text}: {said}");
        }
    }
    // Two matrices repeat their headers, and blocks of one do not.
    let stacked = b"  a b\na 4 1\nb 1 3\n  a b\na 5 1\nb 1 3";
    assert!(BOTH.into_iter().all(|wanted| load(stacked, Asked { wanted, name: None }).is_err()));
}
