mod labels;
mod loading;
mod pastes;

use super::*;
use crate::arith::{fraction, integer};

fn expected() -> DMatrix<Rational> {
    DMatrix::from_row_slice(3, 3, &[4, -1, 0, -1, 5, 1, 0, 1, 6].map(|halves| fraction(halves, 2)))
}

fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    [&b"\x93NUMPY"[..], &[1, 0], &(header.len() as u16 + 1).to_le_bytes(), header.as_bytes(), b"\n", data].concat()
}

fn read_as(wanted: Wanted, text: &str) -> Loaded {
    load(text.as_bytes(), Asked { wanted, name: None }).unwrap_or_else(|fault| panic!("{text}: {fault}"))
}

fn matrix(text: &str) -> DMatrix<Rational> {
    read_as(Wanted::AnyShape, text).matrix
}

fn refusal(content: impl AsRef<[u8]>) -> String {
    read_matrix(content.as_ref()).unwrap_err().to_string()
}

#[test]
fn files_as_people_save_them_give_the_same_matrix() {
    for text in [
        "2,-0.5,0\n-0.5,2.5,0.5\n0,0.5,3\n",
        "2, -1/2, 0,\r\n\r\n-1/2, 5/2, 1/2,\r\n0, 1/2, 3,\r\n,,,\r\n,,,\r\n",
        "\u{feff}2\t−0.5\t0\r−0.5\t2.5\t0.5\r0\t0.5\t3",
        "  2.0D+00 -5.0D-01 0.0D+00\n -5.0D-01 2.5D+00 5.0D-01\n 0.0D+00 5.0D-01 3.0D+00\n",
        "sep=;\n2;-0,5;0\n-0,5;2,5;0,5\n0;0,5;3\n",
        "2 -0,5 0\n-0,5 2,5 0,5\n0 0,5 3\n",
        "Stiffness\n\"\",\"a\",\"b, c\",\"d\"\n\"a\",2,-0.5,0\n\"b, c\",-0.5,2.5,0.5\n\"d\",0,0.5,3\nSource: made up\n",
        ",0,1,2\n0,2,-0.5,0\n1,-0.5,2.5,0.5\n2,0,0.5,3\n",
        "c,b,a,name,note\n0,-0.5,2,a,ok\n0.5,2.5,-0.5,b,ok\n3,0.5,0,c,ok\n",
        "// made by hand\n[[2, -0.5, 0], [-0.5, 2.5, 0.5], [0, 0.5, 3]]",
        "0,1,2\n2,-0.5,0\n-0.5,2.5,0.5\n0,0.5,3\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 2 -0.5 0\n\"2\" -0.5 2.5 0.5\n\"3\" 0 0.5 3\n",
        "     0    1    2\n0  2.0 -0.5  0.0\n1 -0.5  2.5  0.5\n2  0.0  0.5  3.0\n",
        "     [,1] [,2] [,3]\n[1,]  2.0 -0.5  0.0\n[2,] -0.5  2.5  0.5\n[3,]  0.0  0.5  3.0\n",
        "3×3 Matrix{Float64}:\n  2.0 -0.5 0.0\n -0.5 2.5 0.5\n 0.0 0.5 3.0\n",
        "% stiffness\nA = [2 -0.5 0; -0.5 2.5 ...\n 0.5\n 0 0.5 3];",
        "[[ 2.  -0.5  0. ]\n [-0.5  2.5\n  0.5]\n [ 0.   0.5  3. ]]",
        "array([[2., -0.5, 0.],\n       [-0.5, 2.5, 0.5],\n       [0., 0.5, 3.]], dtype=float32)",
        "{{2, -1/2, 0}, {-1/2, 5/2, 1/2}, {0, 1/2, 3}}",
        "[[2, -0.5, 0], [-5e-1, 2.5, 0.5], [0, \"1/2\", 3]]",
        r#"{"schema": 1, "matrix": [["2", "-1/2", "0"], ["-1/2", "5/2", "1/2"], ["0", "1/2", "3"]]}"#,
        r#"{"a": {"b": -0.5, "a": 2, "c": 0}, "b": {"a": -0.5, "b": 2.5, "c": 0.5}, "c": {"c": 3, "a": 0, "b": 0.5}}"#,
        "| | a | b | c |\n|---|---|---|---|\n| a | 2 | -0.5 | 0 |\n| b | -0.5 | 2.5 | 0.5 |\n| c | 0 | 0.5 | 3 |\n",
        ",a,b,c\na,2,-0.5,0\nb,,2.5,0.5\nc,,,3\n",
        "a b c\na 2\nb -0.5 2.5\nc 0 0.5 3\n",
        "3 3 7\n1 1 2\n1 2 -.5\n2 1 -.5\n2 2 2.5\n2 3 .5\n3 2 .5\n3 3 3\n",
        "     [,1] [,2]\n[1,]  2.0 -0.5\n[2,] -0.5  2.5\n[3,]  0.0  0.5\n     [,3]\n[1,] 0.0\n[2,] 0.5\n[3,] 3.0\n",
        "import numpy as np\nA = np.array([[2, -.5, 0], [-.5, 2.5, .5], [0, .5, 3]], float).T  # chain\nprint(A)\n",
        "A = np.array(\n    [[2, -.5, 0], [-.5, 2.5, .5], [0, .5, 3]],\n    dtype='<f8',\n)\n>>>",
        "Out[3]: array([[2, -.5, 0], [-.5, 2.5, .5], [0, .5, 3]])",
        "A = Float32[2 -5f-1 0; -5f-1 2.5 1//2; 0 0.5 3]'\nSource: made up (by hand)",
        "A <- matrix(c(2, -.5, 0, -.5, 2.5, .5,\n 0, .5, 3), nrow = 3, byrow = TRUE)",
        r#"structure(c(0, .5, 3, -.5, 2.5, .5, 2, -.5, 0), .Dim = c(3L, 3L), .Dimnames = list(c("a", "b", "c"), c("c", "b", "a")))"#,
        r"Let \[ A = \left[\begin{array}{rrr} 2 & -\frac12 & 0 \\ -\tfrac{1}{2} & 2.5 & 5\times 10^{-1} \\[2pt] 0 & .5 & 3 \end{array}\right]. \]",
        "\\begin{tabular}{lrrr}\n\\toprule\n & a & b & c \\\\\n\\midrule\na & 2 & $-0.5$ & 0 \\\\\nb & -0.5 & 2.5 & 0.5 \\\\\nc & 0 & 0.5 & 3 \\\\\n\\bottomrule\n\\end{tabular}\n",
        "title\n 3 1 1 2\nRSA 3 3 5 0\n(4I1) (5I1) (1P,3D8.1)\n1356\n12233\n 2.0D+00-5.0D-01 2.5+000\n     5.0 3.0D+00\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 5\n1 1 2\n2 1 -.5\n2 2 2.5\n2 3 .5\n3 3 3\n",
        "%%MatrixMarket matrix array real symmetric\n3 3\n2\n-.5\n0\n2.5\n.5\n3\n",
        "%%MatrixMarket matrix array real general\n3 3\n2\n-.5\n0\n-.5\n2.5\n.5\n0\n.5\n3\n",
    ] {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            let file = read_matrix(bytes).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!((file.matrix, file.warning), (expected(), None), "{text}");
        }
    }
}

#[test]
fn npy_arrays_are_read_exactly() {
    let floats = [2.0, -0.5, 0.0, -0.5, 2.5, 0.5, 0.0, 0.5, 3.0];
    let little =
        npy("{'descr': '<f8', 'fortran_order': False, 'shape': (3, 3), }", &floats.map(f64::to_le_bytes).concat());
    let big = npy(
        "{'descr': '>f4', 'fortran_order': True, 'shape': (3, 3), }",
        &floats.map(|x| (x as f32).to_be_bytes()).concat(),
    );
    assert_eq!(read_matrix(&little).unwrap().matrix, expected());
    assert_eq!(read_matrix(&big).unwrap().matrix, expected());
    assert!(refusal(&little[..little.len() - 3]).contains("cut short"));
    assert!(
        refusal(npy("{'descr': '<f8', 'fortran_order': False, 'shape': (1000000000, 1000000000), }", &[]))
            .contains("limit")
    );
    assert!(
        refusal(npy("{'descr': '<f8', 'fortran_order': False, 'shape': (1, 1), }", &f64::NAN.to_le_bytes()))
            .contains("(1, 1)")
    );
}

#[test]
fn thousands_marks_are_read_only_where_the_file_settles_them() {
    assert_eq!(read_matrix(b"\"1,234.5\",0\n0,\"2,000\"").unwrap().matrix[(1, 1)], integer(2000));
    assert_eq!(read_matrix(b"1,234;0,5\n0,5;2,000").unwrap().matrix[(1, 1)], integer(2));
    assert_eq!(read_matrix(b"1.234,0\n0,2.000").unwrap().matrix[(1, 1)], integer(2));
    assert!(refusal("1,234\t0\n0\t2,000").contains("ambiguous"));
    assert!(refusal("1.234;0\n0;2.000").contains("ambiguous"));
    assert!(refusal("1,5;0.5\n0.5;2").contains("decimal comma"));
}

#[test]
fn faults_are_named_with_their_place() {
    let market = |rest: &str| format!("%%MatrixMarket matrix coordinate real general\n{rest}");
    for (text, fault) in [
        ("", "no matrix"),
        ("2,1,0\n1,2,1", "not square"),
        ("2,1\n1.01,2", "entry (1, 2)"),
        ("2,1,0\n1,2\n0,1,2", "line 2"),
        ("2,1,0\n1,,1\n0,1,2", "line 2, column 2: the entry is missing"),
        ("2,l,0\n1,2,1\n0,1,2", "line 1, column 2"),
        ("a,b,c\n,1,2\n1,5,0\n2,0,5", "line 2, column 1: the entry is missing"),
        ("#DIV/0!,1\n1,2", "line 1, column 1"),
        ("4,9,1\n5,1,7", "not square"),
        ("4,#N/A,#N/A\n1,9,1\n2,1,7", "line 1, column 2"),
        ("4,x,y\n9,9,1\nO.5,1,7", "line 3, column 1"),
        ("B = inv([4 1; 1 4])", "function"),
        (r"[2 1;1 2]\B", "arithmetic"),
        ("[2 1;1 2]²", "arithmetic"),
        ("A = [2 1;1 2];\nA = inv(A);", "line 2: there is arithmetic"),
        ("A = [2 1;1 2]; A(1,1) = 5", "arithmetic"),
        ("A = [2 1;1 2]\nA *= 2", "arithmetic"),
        ("A += [2 1;1 2]", "arithmetic"),
        ("A = 2 * ...\n[2 1;1 2]", "line 1: there is arithmetic"),
        ("A = [2 1;1 2];\nA = [3 1;1 3];", "several"),
        ("{{2,1},{1,2}} // Inverse", "arithmetic"),
        ("np.array([[2.5,1],[1,2]], dtype=int)", "dtype=int"),
        ("[2 1;1 2]\n[3 4]", "brackets"),
        (r"\frac12 \begin{bmatrix} 2 & 1 \\ 1 & 2 \end{bmatrix}", "arithmetic"),
        (r"\begin{bmatrix} 2 & 1 \\ 1 & 2 \end{bmatrix}^{-1}", "arithmetic"),
        ("matrix(c(2, 1, 1), 2, 2)", "ends after 3"),
        (r#"{"A": [[2,1],[1,2]], "A": [[3,1],[1,3]]}"#, "same key twice"),
        ("3×3 Matrix{Float64}:\n2 1\n1 2", "line 1: the size is given as 3 × 3"),
        (",a,b,c\na,5,2,1\nb,2,6,3", "label `c`"),
        (",a,b\nb,.6\nc,.5,.1", "label `b`"),
        (",2,1\n2,6,3\n1,3,7", "line 1, column 1: the entry is missing"),
        ("1,,.5\n,,\n.5,,1", "line 1, column 2: the entry is missing"),
        ("1 1 2\n2 1 1\n2 2 3", "ambiguous"),
        ("3 3 3\n1 1 2\n2 1 1\n2 2 3", "line 1: it is ambiguous"),
        ("3 3 5\n1 1 2\n2 1 1\n2 2 3\n3 1 1", "ends after 4"),
        ("MATLAB 7.3 MAT-file\0\0", "'-v7'"),
        ("NaN,1,2\n1,2,1\n2,1,9", "line 1, column 1"),
        ("2,1,0\n1,2,1\nNA,NA,NA", "line 3, column 1"),
        ("2,1\n1,1e999999999", "limit"),
        ("1.0e+03 *\n2 1\n1 2", "common factor"),
        ("0.5*[2 1; 1 2]", "arithmetic"),
        ("[[2, ..., 1], [1, ..., 2]]", "left out"),
        ("[[2, 1], [1, 2]", "brackets"),
        (&"[".repeat(100_000), "limit"),
        (&market("1000000000 1000000000 1\n1 1 1"), "limit"),
        (&market("2 2 3\n1 1 1\n2 2 1"), "ends after 2"),
        (&market("2 2 2\n1 1 1\n1 1 1"), "line 4: entry (1, 1) is given twice"),
        (&market("2 2 1\n0 1 1"), "line 3: the index `0`"),
        ("%%MatrixMarket matrix coordinate complex general\n1 1 0", "complex"),
    ] {
        assert!(refusal(text).contains(fault), "{}: {}", crate::error::excerpt(text), refusal(text));
    }
}

#[test]
fn rounding_asymmetry_is_averaged_with_a_warning() {
    let file = read_matrix(b"1,0.30000000000000004\n0.3,1").unwrap();
    assert_eq!(file.matrix[(0, 1)], crate::arith::number::parse_number("0.30000000000000002").unwrap());
    assert!(file.warning.unwrap().contains("2.0e-17"));
    assert!(refusal("1e20,100000000\n100000001,1e20").contains("not symmetric"));
}
